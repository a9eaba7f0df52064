"""The methods that prove. Each is a `Method`, and `strategy` says when it runs."""
