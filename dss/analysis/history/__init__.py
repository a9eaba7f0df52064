"""The model against a dispatch log: what happened, a curve fitted to it, and its calls played again."""
