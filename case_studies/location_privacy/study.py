# %% [markdown]
# # Location privacy
#
# A user asks a service about her surroundings, and need not tell it where she really is. The further off her report,
# the worse the answers: that is her *loss*. An adversary sees the report, knows her habits and her way of lying, and
# guesses her true region. His expected *error* is her privacy. **How should she lie?**
#
# The game is that of Shokri, Theodorakopoulos, Troncoso, Hubaux and Le Boudec (*Protecting Location Privacy*,
# CCS 2012). The city is our own: 4×3 regions, of which home and work take most of her time.

# %%
from IPython.display import display
from model import city

import opsl_param as opsl

WIDTH, WEIGHTS = 4, [12, 1, 1, 1, 1, 2, 2, 1, 1, 1, 1, 8]
game = city(WIDTH, WEIGHTS)
ERROR, LOSS = "R[x,y; error](C)", "R[x,y; loss](C)"

# %% [markdown]
# ## Blurring buys little
#
# The obvious way is to report any region within some distance, all alike. The adversary's best reply sees through
# much of that, because he knows where she tends to be.


# %%
def blurred(radius: int) -> dict[str, object]:
    cells = [divmod(region, WIDTH) for region in range(len(WEIGHTS))]
    table: dict[str, object] = {}
    for region, (row, column) in enumerate(cells):
        near = [other for other, (r, c) in enumerate(cells) if abs(r - row) + abs(c - column) <= radius]
        table[f"at r{region}"] = {f"r{other}": f"1/{len(near)}" for other in near}
    return {"x": table}


blurs = []
for radius in range(5):
    loss = opsl.value(game, LOSS, strategies=blurred(radius) | {"y": "uniform"})
    privacy = opsl.optimize(game, f"min y with recall. {ERROR}", strategies=blurred(radius), gap="1e-6").lower
    blurs.append((float(loss), float(privacy)))
    print(f"radius {radius}: loss {float(loss):.2f}, privacy {float(privacy):.2f}")

# %% [markdown]
# ## The best way to lie
#
# The adversary can always believe the report, so privacy is never above the loss. He can also ignore it, and name
# the region that is nearest to her on average. The best strategy meets the lower of these two limits.

# %%
goal = f"max x with recall. min y with recall. {ERROR} if {LOSS} <= most"
best = opsl.sweep(game, goal, {"most": "0:0.5:3"}, gap="1e-4")
print(*(f"loss {float(row['most']):.1f}: privacy {float(row['lower']):.2f}" for row in best.rows), sep="\n")
picture = opsl.plot(best)
axes = picture.axes[0]
axes.lines[0].set_label("the best strategy")
axes.plot(*zip(*blurs, strict=True), "o--", color="#d55e00", markersize=4, label="blurring")
axes.set(xlabel="loss: expected distance of the report", ylabel="privacy: expected error\nof the adversary")
axes.legend(frameon=False)
display(picture)

# %% [markdown]
# ## On her phone
#
# A controller runs the strategy in any program, and speaks in that program's own values.

# %%
strategy = opsl.optimize(game, goal.replace("most", "1.5"), gap="1e-4").strategies
phone = opsl.controller(game, strategy, "x", agent="user", seed=1)
phone.act(("start",))
print("at home she reports", {region: round(float(p), 2) for region, p in phone.distribution(("at", "r0")).items()})
