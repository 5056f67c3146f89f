"""Scripts behind the make targets. None of this ships."""
