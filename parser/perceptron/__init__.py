"""The perceptron of Sawai, Shindo and Matsumoto: hashed features over the shared transition system. No torch."""
