// One line for each command, in the order of --help. NAME_command() is defined in NAME.cpp.
LAPWING_COMMAND(fit)
LAPWING_COMMAND(simulate)
LAPWING_COMMAND(study)
LAPWING_COMMAND(check)
LAPWING_COMMAND(batch)
LAPWING_COMMAND(graph)
LAPWING_COMMAND(expected)
LAPWING_COMMAND(report)
