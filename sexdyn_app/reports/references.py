"""The works that a methods paragraph may cite, by the words that cite them."""

REFERENCES = {
    "Brooks et al. 2008": (
        "Brooks, E.N., Shertzer, K.W., Gedamke, T. and Vaughan, D.S. 2008. Stock assessment of protogynous "
        "fish: evaluating measures of spawning biomass used to estimate biological reference points. Fishery "
        "Bulletin 106(1): 12–23."
    ),
    "Cerviño 2014": "Cerviño 2014. Manuscript on growth from the sex ratio at length of European hake.",
    "Chapman and Robson 1960": (
        "Chapman, D.G. and Robson, D.S. 1960. The analysis of a catch curve. Biometrics 16: 354–368."
    ),
    "Hamel and Cope 2022": (
        "Hamel, O.S. and Cope, J.M. 2022. Development and considerations for application of a longevity-based"
        " prior for the natural mortality rate. Fisheries Research 256: 106477. "
        "doi:10.1016/j.fishres.2022.106477"
    ),
    "Hoenig and Hewitt 2005": (
        "Hoenig, J.M. and Hewitt, D.A. 2005. What can we learn about mortality from sex ratio data? A look at"
        " lumpfish in Newfoundland. Pages 754–761. doi:10.1577/T04-125.1"
    ),
    "Hordyk et al. 2016": (
        "Hordyk, A.R., Ono, K., Prince, J.D. and Walters, C.J. 2016. A simple length-structured model based on "
        "life history ratios and incorporating size-dependent selectivity: application to spawning potential "
        "ratios for data-poor stocks. Can. J. Fish. Aquat. Sci. 73(12): 1787–1799. doi:10.1139/cjfas-2015-0422"
    ),
    "Jensen 1996": (
        "Jensen, A.L. 1996. Beverton and Holt life history invariants result from optimal trade-off of "
        "reproduction and survival. Can. J. Fish. Aquat. Sci. 53(4): 820–822."
    ),
    "Kelker 1940": (
        "Kelker, G.H. 1940. Estimating deer populations by a differential hunting loss in the sexes. "
        "Proceedings of the Utah Academy of Sciences, Arts and Letters 17: 65–69."
    ),
    "Kimura 1980": (
        "Kimura, D.K. 1980. Likelihood methods for the von Bertalanffy growth curve. Fishery Bulletin 77(4): "
        "765–776."
    ),
    "Lester et al. 2004": (
        "Lester, N.P., Shuter, B.J. and Abrams, P.A. 2004. Interpreting the von Bertalanffy model of somatic "
        "growth in fishes: the cost of reproduction. Proc. R. Soc. B 271: 1625–1631."
    ),
    "Lorenzen 2000": (
        "Lorenzen, K. 2000. Allometry of natural mortality as a basis for assessing optimal release size in "
        "fish-stocking programmes. Can. J. Fish. Aquat. Sci. 57: 2374–2381."
    ),
    "Matthias et al. 2018": (
        "Matthias, B.G., Ahrens, R.N.M., Allen, M.S., Tuten, T., Siders, Z.A. and Wilson, K.L. 2018. "
        "Understanding the effects of density and environmental variability on the process of fish growth. "
        "Fisheries Research, pages 209–219. doi:10.1016/j.fishres.2017.08.018"
    ),
    "Matthias, dissertation": (
        "Matthias, B.G. Dissertation, with the chapters “Comparison of growth models for sequential hermaphrodites "
        "by considering multi-phasic growth” and “Fishery induced changes to life history traits in sequential "
        "hermaphrodites due to size selective fishing”."
    ),
    "Methot and Wetzel 2013": (
        "Methot, R.D. and Wetzel, C.R. 2013. Stock Synthesis: a biological and statistical framework for fish"
        " stock assessment and fishery management. Fisheries Research 142: 86–99. "
        "doi:10.1016/j.fishres.2012.10.012"
    ),
    "Perreault et al. 2020": (
        "Perreault, A.M.J., Zheng, N. and Cadigan, N.G. 2020. Estimation of growth parameters based on "
        "length-stratified age samples. Can. J. Fish. Aquat. Sci. 77(3): 439–450. doi:10.1139/cjfas-2019-0129"
    ),
    "Prince and Hordyk 2018": (
        "Prince, J. and Hordyk, A. 2018. What to do when you have almost nothing: a simple quantitative "
        "prescription for managing extremely data-poor fisheries. Fish and Fisheries 20(2): 224–238."
    ),
    "Smith et al. 2012": (
        "Smith, M.W., Then, A.Y., Wor, C., Ralph, G., Pollock, K.H. and Hoenig, J.M. 2012. Recommendations "
        "for catch-curve analysis. N. Am. J. Fish. Manage. 32: 956–967. doi:10.1080/02755947.2012.711270"
    ),
    "Then et al. 2015": (
        "Then, A.Y., Hoenig, J.M., Hall, N.G. and Hewitt, D.A. 2015. Evaluating the predictive performance of"
        " empirical estimators of natural mortality rate using information on over 200 fish species. ICES J. "
        "Mar. Sci. 72(1): 82–92. doi:10.1093/icesjms/fsu136"
    ),
}


def cited_in(words: str) -> list[str]:
    """Of sexdyn's own words, in which a citation is always written as its key."""
    return [reference for key, reference in REFERENCES.items() if key in words]
