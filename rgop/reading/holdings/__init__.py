"""Reading what someone holds, from a list of weights to a broker's export."""
