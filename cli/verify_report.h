/* What pitland verify prints as text. */
#pragma once

#include "tasks/verify.h"

void cli_print_verification(const PitVerification *verification);
