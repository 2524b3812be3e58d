"""Sites and sources together, where one echelon serves all demand of one product."""
