"""A service cycle that stays accurate while a flowsheet moves its bed and its duty."""
