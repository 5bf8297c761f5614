libnamesake_a_SOURCES += \
	analysis/assess/assess.c \
	analysis/assess/explain.c \
	analysis/assess/findings.c analysis/assess/findings.h \
	analysis/assess/fixes.c \
	analysis/assess/health.c \
	analysis/assess/parts.h \
	analysis/assess/public.c \
	analysis/assess/scoring.c \
	analysis/assess/targets.c \
	analysis/assess/timeline.c \
	analysis/assess/wording.c
