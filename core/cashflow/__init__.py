"""A plan as projects that earn and spend: cash flows, returns, tariffs and subsidy."""
