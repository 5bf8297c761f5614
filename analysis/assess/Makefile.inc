libnamesake_a_SOURCES += \
	analysis/assess/assess.c \
	analysis/assess/causes.c \
	analysis/assess/clients.c \
	analysis/assess/explain.c \
	analysis/assess/findings.c analysis/assess/findings.h \
	analysis/assess/fixes.c \
	analysis/assess/health.c \
	analysis/assess/outlook.c \
	analysis/assess/scores.c \
	analysis/assess/states.c \
	analysis/assess/study.c analysis/assess/study.h \
	analysis/assess/targets.c \
	analysis/assess/tree.c analysis/assess/tree.h \
	analysis/assess/wording.c \
	analysis/assess/zones.c
