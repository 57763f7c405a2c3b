"""The kinds of model. Each holds its own estimate, its methods, and its default among them."""
