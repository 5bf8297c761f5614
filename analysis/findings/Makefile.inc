libnamesake_a_SOURCES += \
	analysis/findings/endings.c analysis/findings/endings.h \
	analysis/findings/exposures.c \
	analysis/findings/findings.c analysis/findings/findings.h \
	analysis/findings/gather.c analysis/findings/gather.h \
	analysis/findings/upstream.c \
	analysis/findings/wording.c analysis/findings/wording.h \
	analysis/findings/wrong_answers.c
