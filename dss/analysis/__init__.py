"""What a plan means, as data: who gains and loses, what changes, how firm that is. It holds no sentences."""
