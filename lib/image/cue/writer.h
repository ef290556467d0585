#pragma once

#include "image/writer.h"

extern const PitWriterClass pit_cue_writer;
