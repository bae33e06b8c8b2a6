"""Games in which one agent is blind, and its opponent sees all (Horák, Bošanský and Pěchouček, 2017)."""
