"""What is asked, and of what. Every solver takes these types and returns them."""
