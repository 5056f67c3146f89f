"""Medium-voltage grid extension: routing, selection and cost allocation."""
