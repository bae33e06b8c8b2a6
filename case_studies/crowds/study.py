# %% [markdown]
# # Crowds
#
# In Crowds (Michael Reiter and Aviel Rubin, *Crowds: Anonymity for Web Transactions*, 1998) a request wanders among
# members, each of whom forwards it with probability `f`. An attacker wants *proof* that Alice visits a certain site,
# and can afford one listening post. **Which forwarding probabilities keep Alice safe, wherever the attacker listens?**
#
# The model is a PRISM file, `crowds.prism`, and `model.yaml` says who sees what. It has 8 members, 2 of them corrupt.
# Unlike in the original, rounds are synchronous and the sender may submit at once, so timing can betray her.

# %%
from fractions import Fraction

from IPython.display import display
from original import crowd
from repeated import repeated_crowd

import opsl_param as opsl

game = opsl.load("model.yaml")
exposure = "D[x; controller](F alice_visits)"
display(opsl.info(game))

# %% [markdown]
# ## One function for each post
#
# At the site's **door** the attacker catches her if she submits in the first round. On her **line** it also catches
# a request that comes back to her. The corrupt **relays** catch her if they are her first hop.

# %%
posts = {post: opsl.function(game, exposure, strategies={"x": post}) for post in ("door", "line", "relays")}
for post, function in posts.items():
    print(post)
    display(function)

# %% [markdown]
# ## The safe region
#
# Little forwarding exposes her to the first two, and much forwarding to the third. We ask for the exact values of
# `f` under which no way of listening, mixed ones included, proves more than 3 visits in 10.

# %%
safe = opsl.region(game, f"forall x. {exposure} <= 0.3")
strict = opsl.region(game, f"forall x. {exposure} <= 0.27")
print("at most 0.3: ", *safe.intervals)
print("at most 0.27:", *strict.intervals)
print("at most 0.2: ", opsl.region(game, f"forall x. {exposure} <= 0.2").where)

# %%
picture = opsl.plot(posts["line"])
axes, grid = picture.axes[0], [step / 200 for step in range(1, 200)]
axes.lines[0].set_label("on Alice's line")
for post, name, colour in (("door", "at the site's door", "#009e73"), ("relays", "in two corrupt relays", "#d55e00")):
    axes.plot(grid, [posts[post].at({"f": f}) for f in grid], color=colour, linewidth=2, label=name)
((low, high, _, _),) = strict.intervals
axes.axvspan(float(low), float(high), color="#f0e442", alpha=0.35, linewidth=0, label="safe from all: D ≤ 0.27")
axes.axhline(0.27, color="grey", linestyle=":", linewidth=1)
axes.set(xlabel="forwarding probability f", ylabel="D: share of visits proved", xlim=(0, 1), ylim=(0, 1))
axes.legend(title="The attacker listens", frameon=False, fontsize=9, alignment="left", loc=(0.02, 0.28))
picture.savefig("safe_region.png", dpi=130)
display(picture)

# %% [markdown]
# ## A range, proved
#
# A deployment does not control `f` exactly. A quantifier over the constant checks a whole range at once, without the
# exact region; and a goal finds the value that exposes her least.

# %%
for span in ("[0.78, 0.99]", "[0.7, 0.99]"):
    print(span, opsl.check(game, f"forall const f in {span}. forall x. {exposure} <= 0.3").verdict)
best = opsl.optimize(game, f"min const f in [0.5, 0.95]. max x. {exposure}", gap="0.002")
print(f"the least exposure is {float(best.upper):.2f}, near f = {float(best.constants['f']):.1f}")

# %% [markdown]
# ## Larger crowds
#
# More members make both her line and the relays less likely stops, so the safe region grows.

# %%
for members in (6, 8, 12, 20, 100):
    region = opsl.region(opsl.load("model.yaml", {"N": members}), f"forall x. {exposure} <= 0.27")
    print(f"{members:3} members:", *region.intervals or ["no safe f"])

# %% [markdown]
# ## Probable innocence
#
# Now the original protocol, in which the sender always forwards once. Reiter and Rubin call her *probably innocent* if,
# when a corrupt member gets the request, it came straight from her at most half of the time. For $n$ members of whom
# $c$ are corrupt, their Theorem 5.2 guarantees that when $n \ge \frac{f}{f - 1/2}(c + 1)$, that is, when
# $f \ge \frac{n}{2(n - c - 1)}$. We ask for the exact region.

# %%
straight_from_her = "P(hers & F (caught & {with_her})) / P(hers & F caught)"
for members, corrupt in ((8, 2), (10, 2), (20, 4), (100, 10)):
    (innocent,) = opsl.region(crowd(members, corrupt), f"{straight_from_her} <= 1/2").intervals
    print(f"n = {members}, c = {corrupt}: {innocent}; the theorem: {Fraction(members, 2 * (members - corrupt - 1))}")

# %% [markdown]
# ## The clock leaks
#
# Their attacker cannot tell how long a request has travelled. One who can is *sure* whenever it arrives in the first
# step. Without a clock nobody is ever sure, and `V`, the chance of guessing right whether Alice sent it, shows the same
# threshold from another side: from $f = 4/5$ on, no trace beats the blind guess that she did not.

# %%
original = crowd(8, 2)
for observer in ("timed", "untimed"):
    print(f"D[{observer}] =", opsl.function(original, f"D[{observer}](hers)").pieces[0]["expression"])
print("guessing gains nothing for f in", *opsl.region(original, "V[untimed](hers) <= P(!hers)").intervals)
guesses = opsl.function(original, "V[untimed](hers)")
picture = opsl.plot(guesses)
picture.axes[0].set(xlabel="forwarding probability f", ylabel="V: chance of guessing right\nwithout a clock")
display(picture)

# %% [markdown]
# ## Paths that are built again
#
# When members come and go, the sender builds a new path, and each one is another chance to see her. Vitaly Shmatikov
# (*Probabilistic Model Checking of an Anonymity System*, 2004) asks how likely the attacker is to see her more than
# once. The [Quantitative Verification Benchmark Set](https://qcomp.org/benchmarks) publishes Storm's results for his
# model, with `f` = 0.8 and 9.1% of the members corrupt. Ours counts only the sender's sightings, so it is smaller.

# %%
published = {(5, 3): "0.0529625351", (5, 6): "0.1991617348", (20, 3): "0.0297130328", (20, 6): "0.1204763709"}
for (honest, paths), figure in published.items():
    twice = opsl.value(repeated_crowd(honest, paths), "P(F {sightings > 1})")
    print(f"{honest:2} honest members, {paths} paths: {float(twice):.10f}; published: {figure}")

# %% [markdown]
# Seeing her twice is a stand-in for what matters: **who** sent it? `V` is the chance that the attacker's best guess
# among 5 honest members is right, and `H` the bits that it still lacks. Before any path these are 0.2 and 2.32. It is
# never sure, so `D` stays 0 and tells nothing of this.

# %%
for paths in (1, 2, 3, 4):
    repeated = repeated_crowd(5, paths)
    guess = opsl.value(repeated, "V[attacker]({sender})")
    bits = opsl.value(repeated, "H[attacker]({sender})", gap="1e-6").upper
    sure = opsl.value(repeated, "D[attacker]({sender = 0})")
    print(f"after path {paths}: V = {float(guess):.3f}, H = {float(bits):.2f}, D = {sure}")
