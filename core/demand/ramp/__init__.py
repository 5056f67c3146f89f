"""Stochastic loads from appliance tables, by the model of RAMP (Lombardi et al. 2019)."""
