"""The population and its likelihood.

`records` holds what the model is given. `fishing`, `recruitment`, `year` and `steady` work on NumPy's arrays as on
JAX's, with any axes in front, so the fit, the reference points and the forecast share them. The rest import JAX.
"""
