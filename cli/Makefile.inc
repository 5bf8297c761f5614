libnamesake_a_SOURCES += cli/command.h
libnamesake_a_SOURCES += cli/commands/commands.c cli/commands/commands.h
libnamesake_a_SOURCES += cli/commands/messages.c
libnamesake_a_SOURCES += cli/flags.c
libnamesake_a_SOURCES += cli/help.c
libnamesake_a_SOURCES += cli/invocation.c
libnamesake_a_SOURCES += cli/pipeline.h
