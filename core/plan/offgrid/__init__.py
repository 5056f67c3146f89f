"""Cost-driven clustering, bound to the prices of supply and of LV networks."""
