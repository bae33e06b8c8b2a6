# %% [markdown]
# # Dining cryptographers
#
# Cryptographers at a round table want to know if one of them paid the bill, without learning who (David Chaum,
# *The Dining Cryptographers Problem*, 1988). Each pair of neighbours shares a coin. Everyone says whether their two
# coins differ, and the payer lies. **Who can ever be sure that the first diner paid?**
#
# Anonymity is `D = 0`: whenever she pays, what the observer sees could also have happened had she not.

# %%
from itertools import product

from IPython.display import display
from model import dinner

import opsl_param as opsl

display(opsl.parse("D[waiter](F first_pays) = 0"))
print("The protocol does its job:", opsl.check(dinner(3), "observable[waiter](F a_diner_pays)").verdict)

# %% [markdown]
# ## Collusion
#
# The waiter only listens. A coalition also pools its coins. However large it is, it is sure of nothing while it
# lacks one of her two coins. Her two neighbours together always know.

# %%
observers = ["waiter", "neighbour", "all_but_one", "both_neighbours"]
print("diners", *(f"{name:>16}" for name in observers))
for diners in range(3, 7):
    game = dinner(diners)
    print(f"{diners:6}", *(f"{opsl.value(game, f'D[{name}](F first_pays)')!s:>16}" for name in observers))

# %% [markdown]
# ## Leaky coins
#
# Let each coin be seen by everyone with probability `leak`. The waiter needs both of her coins, and a neighbour
# just the other one. The size of the table does not help her at all.

# %%
for diners in range(3, 7):
    game = dinner(diners, leak="leak")
    degrees = [opsl.function(game, f"D[{name}](F first_pays)").pieces[0]["expression"] for name in observers[:2]]
    print(f"{diners} diners: waiter {degrees[0]}, neighbour {degrees[1]}")

# %%
leaky = dinner(4, leak="leak")
print(opsl.region(leaky, "D[waiter](F first_pays) <= 1/100").intervals[0], "keeps her exposure within 1%")
display(opsl.plot(opsl.function(leaky, "D[waiter](F first_pays)")))

# %% [markdown]
# ## A biased coin leaves D at 0
#
# With coins that nearly always show heads, the liar nearly always stands out, and the waiter may well *suspect* her.
# But `D` measures certainty, not suspicion. A trace counts only if **no** path on which she does not pay shows it,
# however unlikely that path is. While tails is possible at all, some run of coins excuses her. Only a coin that cannot
# show tails gives her away, and then `D` jumps to 1.

# %%
biased = opsl.sweep(dinner(3, bias="bias"), "D[waiter](F first_pays)", {"bias": ["0.5", "0.75", "0.9", "0.99", "1"]})
display(biased)

# %% [markdown]
# ## Chaum's theorem
#
# With fair coins there is no suspicion either. Chaum shows that when any one diner pays, each of the $2^{n-1}$
# patterns of announcements with odd parity is equally likely. For three diners that is 1/4, and for four 1/8.

# %%
for diners in (3, 4):
    game, chances = dinner(diners), set()
    for pattern in (pattern for pattern in product((0, 1), repeat=diners) if sum(pattern) % 2):
        heard = " & ".join(f"(F {{turn={turn} & said={said}}})" for turn, said in enumerate(pattern))
        for who in ("first_pays", "(a_diner_pays & !first_pays)"):
            chances.add(str(opsl.value(game, f"P((F {who}) & {heard}) / P(F {who})")))
    print(f"{diners} diners:", *chances)

# %% [markdown]
# ## V measures suspicion
#
# `V` is the chance that the waiter's best guess is right. Saying "not the first diner" is right 3 times in 4, and with
# fair coins he can do no better. A bias soon changes that. A waiter who dozes has no clock: he notices only when an
# announcement differs from the one before, so he cannot tell whose it was, and his guess gains nothing.

# %%
print("bias  waiter  dozing")
for bias in ("0.5", "0.7", "0.8", "0.9", "0.99"):
    guesses = (opsl.value(dinner(3, bias), f"V[{name}](F first_pays)") for name in ("waiter", "dozing_waiter"))
    print(f"{bias:4}", *(f"{float(guess):6.4f}" for guess in guesses), sep="  ")

# %%
display(opsl.explain(dinner(3, bias="0.99"), "V[waiter](F first_pays)"))

# %% [markdown]
# ## Who paid?
#
# The whole secret has five values for four diners, so it holds $\log_2 5 \approx 2.32$ bits. The protocol is meant to
# tell whether the employer paid. After that, fair coins leave the waiter $4/5 \cdot 2 = 1.6$ bits short, and his guess
# is right 2 times in 5. A diner also knows whether she paid herself.

# %%
WHO = "{payer} at {turn=-2 & payer>=-1}"
print("bias  observer    V      H")
for bias, observer in product(("0.5", "0.9"), ("waiter", "neighbour")):
    values = (opsl.value(dinner(4, bias), f"{letter}[{observer}]({WHO})", gap="1e-6").upper for letter in "VH")
    print(f"{bias:4}  {observer:10}", *(f"{float(value):.3f}" for value in values), sep="  ")
