"""Why a required customer is left out."""
