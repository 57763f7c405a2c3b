"""Tools that know nothing of reliability: argument checks, warnings, quadrature and Newton."""
