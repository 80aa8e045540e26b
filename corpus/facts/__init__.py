"""What a graph says, as flat records over its text: events, entities and values."""
