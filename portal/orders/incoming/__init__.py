"""What buyers send: reading an 850, telling a new order from a repeated one, and text messages."""
