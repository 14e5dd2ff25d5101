"""The general way of carrying a message: through any pipes, with a memory of where each note went."""
