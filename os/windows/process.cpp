#include "os/os.hpp"
#include "os/windows/api.hpp"
// After windows.h, which they need.
#include <fcntl.h>
#include <io.h>
#include <shellapi.h>

#include <cstdlib>

namespace lapwing::os {

long process_id() { return static_cast<long>(GetCurrentProcessId()); }

Path own_file() {
  static const wchar_t anchor = 0;
  HMODULE own = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT, &anchor,
                     &own);
  constexpr std::size_t longest_path = 32768;
  std::wstring name(longest_path, 0);
  name.resize(GetModuleFileNameW(own, name.data(), name.size()));
  return name;
}

const void* load_symbol(const Path& library, const char* symbol, std::string& failure) {
  HMODULE handle =
      LoadLibraryExW(library.lexically_normal().make_preferred().c_str(), nullptr, LOAD_WITH_ALTERED_SEARCH_PATH);
  const FARPROC found = handle == nullptr ? nullptr : GetProcAddress(handle, symbol);
  if (found == nullptr) failure = "Windows error " + std::to_string(GetLastError());
  return reinterpret_cast<const void*>(found);
}

// main()'s own words have lost the letters that the system's code page lacks.
std::vector<std::string> start_program(int count, char** /*words*/) {
  static const UINT console_page = GetConsoleOutputCP();
  if (SetConsoleOutputCP(CP_UTF8) != 0) std::atexit([] { SetConsoleOutputCP(console_page); });
  _setmode(_fileno(stdout), _O_BINARY);
  wchar_t** wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int k = 1; wide != nullptr && k < count; ++k) arguments.push_back(utf8_of(wide[k]));
  LocalFree(wide);
  return arguments;
}

bool errors_go_to_terminal() {
  HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
  DWORD mode = 0;
  return GetConsoleMode(errors, &mode) != 0 && SetConsoleMode(errors, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0;
}

}  // namespace lapwing::os
