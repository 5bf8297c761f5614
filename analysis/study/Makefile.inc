libnamesake_a_SOURCES += \
	analysis/study/causes.c \
	analysis/study/clients.c \
	analysis/study/name_clients.c \
	analysis/study/passes.h \
	analysis/study/scores.c \
	analysis/study/states.c \
	analysis/study/study.c analysis/study/study.h \
	analysis/study/tree.c analysis/study/tree.h \
	analysis/study/zones.c
