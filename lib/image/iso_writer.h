#pragma once

#include "image/writer.h"

extern const PitWriterClass pit_iso_writer;
