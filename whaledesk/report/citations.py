"""The works that a report may cite, by the words that cite them."""

from collections.abc import Iterable

_WORKS = {
    "Blázquez et al.": "Blázquez M, Massett N, Whooley P, et al. Abundance estimates of humpback whales (Megaptera "
    "novaeangliae) in Irish coastal waters using mark-recapture and citizen science.",
    "Brownie et al. 1993": "Brownie C, Hines JE, Nichols JD, Pollock KH, Hestbeck JB (1993). Capture-recapture studies "
    "for multiple strata including non-Markovian transitions. Biometrics 49: 1173–1187.",
    "Burnham and Anderson 2004": "Burnham KP, Anderson DR (2004). Multimodel inference: understanding AIC and BIC in "
    "model selection. Sociological Methods and Research 33: 261–304.",
    "Chao 1987": "Chao A (1987). Estimating the population size for capture-recapture data with unequal catchability. "
    "Biometrics 43: 783–791.",
    "Choquet et al. 2009": "Choquet R, Lebreton J-D, Gimenez O, Reboulet A-M, Pradel R (2009). U-CARE: utilities for "
    "performing goodness of fit tests and manipulating capture-recapture data. Ecography 32: 1071–1074.",
    "Durban et al. 2005": "Durban JW, Elston DA, Ellifrit DK, Dickson E, Hammond PS, Thompson PM (2005). Multisite "
    "mark-recapture for cetaceans: population estimates with Bayesian model averaging. "
    "Marine Mammal Science 21: 80–92.",
    "Grove et al. 2023": "Grove T, King R, Stevenson A, Henry L-A (2023). A decade of humpback whale abundance "
    "estimates at Bermuda, an oceanic migratory stopover site. Frontiers in Marine Science.",
    "Huggins 1989": "Huggins RM (1989). On the statistical analysis of capture experiments. Biometrika 76: 133–140.",
    "Jolly 1965": "Jolly GM (1965). Explicit estimates from capture-recapture data with both death and immigration: "
    "stochastic model. Biometrika 52: 225–247.",
    "Kendall et al. 1997": "Kendall WL, Nichols JD, Hines JE (1997). Estimating temporary emigration using "
    "capture-recapture data with Pollock's robust design. Ecology 78: 563–578.",
    "Link 2003": "Link WA (2003). Nonidentifiability of population size from capture-recapture data with heterogeneous "
    "detection probabilities. Biometrics 59: 1123–1130.",
    "Madon et al. 2013": "Madon B, Garrigue C, Pradel R, Gimenez O (2013). Transience in the humpback whale population "
    "of New Caledonia and implications for abundance estimation. Marine Mammal Science.",
    "Otis et al. 1978": "Otis DL, Burnham KP, White GC, Anderson DR (1978). Statistical inference from capture data on "
    "closed animal populations. Wildlife Monographs 62: 1–135.",
    "Pace et al. 2017": "Pace RM, Corkeron PJ, Kraus SD (2017). State-space mark-recapture estimates reveal a recent "
    "decline in abundance of North Atlantic right whales. Ecology and Evolution 7: 8730–8741.",
    "Pledger 2000": "Pledger S (2000). Unified maximum likelihood estimates for closed capture-recapture models using "
    "mixtures. Biometrics 56: 434–442.",
    "Pradel 1996": "Pradel R (1996). Utilization of capture-mark-recapture for the study of recruitment and population "
    "growth rate. Biometrics 52: 703–709.",
    "Pradel et al. 1997": "Pradel R, Hines JE, Lebreton J-D, Nichols JD (1997). Capture-recapture survival models "
    "taking account of transients. Biometrics 53: 60–72.",
    "Seber 1965": "Seber GAF (1965). A note on the multiple-recapture census. Biometrika 52: 249–259.",
    "Seber 1982": "Seber GAF (1982). The estimation of animal abundance and related parameters, 2nd edition.",
}


def cited_in(texts: Iterable[str]) -> list[str]:
    whole = " ".join(texts)
    return [work for words, work in _WORKS.items() if words in whole]
