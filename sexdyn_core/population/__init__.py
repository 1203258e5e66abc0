"""The one population model that all advice rests on: arrays in, arrays out, and no words.

Read it in this order:

    curves             the formulas of growth, ogives and recruitment
    growth             those curves with their parameters
    natural_mortality  the published rules for M, and M at age
    life_history       how a stock grows, matures, changes sex, spawns and dies
    rule               how it is fished
    schedules          the two together, as arrays by draw, kind of fish and age
    equilibrium        what one recruit yields and spawns
    lengths            the same stock by length, with no ages
    recruitment        how many recruits there then are
    reference_points   the F and the size limit at which a goal is met
    years              the stock stepped through time, after a change of rule
    searching          how those are found

One call serves a preset, a growth fit and typed values alike:

    stock = Schedules.of(life_history, rule)
    spr = equilibrium.spawning_potential(stock)
    path = years.after_change(stock, replace(rule, reserve=0.3), 40)
"""
