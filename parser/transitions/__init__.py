"""The transition system: states, actions, concept rules and the oracle. It knows no model."""
