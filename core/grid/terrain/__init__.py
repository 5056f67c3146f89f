"""Cost surfaces, and least-cost lines over them."""
