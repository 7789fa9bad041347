from exactlp.base.flint_support import arb_power_of_two, midpoint, precision, to_fmpq

__all__ = ["arb_power_of_two", "midpoint", "precision", "to_fmpq"]
