#pragma once

#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <string>
#include <string_view>

namespace lapwing::os {

std::string utf8_of(std::wstring_view wide);

}  // namespace lapwing::os
