# irace with its default settings, for tuning_rivals.py. It asks for each run on standard output, and reads the result.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
answers <- file("stdin", "r")

as_words <- function(setting) {
  used <- Filter(function(value) !is.na(value), as.list(setting))
  paste(names(used), unlist(lapply(used, as.character)), sep = "=", collapse = " ")
}

run <- function(experiment, scenario) {
  cat("\nRUN", experiment$instance, experiment$seed, as_words(experiment$configuration), "\n")
  flush(stdout())
  list(cost = as.numeric(readLines(answers, 1)))
}

scenario <- defaultScenario(list(
  targetRunner = run, instances = seq_len(as.integer(arguments[1])) - 1, maxExperiments = as.integer(arguments[2]),
  seed = as.integer(arguments[3]), configurationsFile = "default.txt", logFile = "", digits = 6
))
elites <- irace(scenario, readParameters("parameters.txt", digits = 6))
cat("\nBEST", as_words(removeConfigurationsMetaData(elites[1, ])), "\n")
