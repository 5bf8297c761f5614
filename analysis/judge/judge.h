/* Runs the stages of a study. */
#pragma once

#include "analysis/study/study.h"

/* The study has been begun. After this it is only read, by any number of threads. */
void judge_study(struct study *study);
