"""pandapower's Newton-Raphson flow on a forest.

Asked: voltage_v, and for each node parent (-1 at a source), r_ohm, x_ohm, load_kw, load_kvar.
Answered for each node: voltage_pu, current_a, loss_kw.
"""

import json
import sys

import numpy as np
import pandapower as pp

asked = {name: np.array(value) for name, value in json.load(sys.stdin).items()}
parent = asked["parent"]
fed = np.flatnonzero(parent >= 0)
net = pp.create_empty_network()
buses = pp.create_buses(net, len(parent), float(asked["voltage_v"]) / 1000)
for source in np.flatnonzero(parent < 0):
    pp.create_ext_grid(net, source)
pp.create_loads(net, buses, asked["load_kw"] / 1000, asked["load_kvar"] / 1000)
pp.create_lines_from_parameters(
    net, parent[fed], fed, 1.0, asked["r_ohm"][fed], asked["x_ohm"][fed], 0.0, 1.0
)
pp.runpp(net, numba=False, init="flat", max_iteration=30)
current_a, loss_kw = np.zeros((2, len(parent)))
current_a[fed], loss_kw[fed] = net.res_line.i_ka * 1000, net.res_line.pl_mw * 1000
answer = {"voltage_pu": net.res_bus.vm_pu, "current_a": current_a, "loss_kw": loss_kw}
print(json.dumps({name: values.tolist() for name, values in answer.items()}))
