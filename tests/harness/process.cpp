#include "harness/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <ctime>
#include <fstream>
#include <stdexcept>
#include <system_error>
#include <thread>

namespace racksynth::test {
namespace {

std::vector<char*> null_terminated(Arguments& strings) {
  std::vector<char*> pointers;
  for (std::string& text : strings) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

Arguments environment_with(const Environment& changes) {
  Arguments variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string variable = *entry;
    if (!changes.contains(variable.substr(0, variable.find('=')))) variables.push_back(variable);
  }
  for (const auto& [name, value] : changes) {
    if (!value.empty()) variables.push_back(std::string(name).append("=").append(value));
  }
  return variables;
}

std::filesystem::path proc_folder(pid_t pid) { return "/proc/" + std::to_string(pid); }

}  // namespace

bool eventually(const std::function<bool()>& condition, std::chrono::milliseconds limit) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  while (!condition()) {
    if (std::chrono::steady_clock::now() >= deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

bool is_installed(const std::string& program) {
  return run_to_end({"sh", "-c", "command -v \"$0\"", program}).status == 0;
}

Process::Process(const Arguments& command, const Environment& environment) {
  // Everything that allocates comes before the fork: other threads may hold the allocator's lock.
  Arguments words = command;
  Arguments variables = environment_with(environment);
  const std::vector<char*> argv = null_terminated(words);
  const std::vector<char*> envp = null_terminated(variables);
  const std::string log = scratch_.write("output", "");

  pid_ = fork();
  if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (pid_ > 0) return;

  prctl(PR_SET_PDEATHSIG, SIGTERM);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGINT, SIG_DFL);  // A shell ignores it in background jobs.
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(open(log.c_str(), O_WRONLY | O_APPEND), STDOUT_FILENO);
  dup2(STDOUT_FILENO, STDERR_FILENO);
  closefrom(STDERR_FILENO + 1);
  execvpe(argv[0], argv.data(), envp.data());
  _exit(127);
}

Process::~Process() {
  signal(SIGTERM);
  signal(SIGCONT);
  if (!wait(std::chrono::seconds(15))) stop(SIGKILL);
}

bool Process::running() {
  int raw = 0;
  if (!status_ && waitpid(pid_, &raw, WNOHANG) == pid_) {
    status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
  }
  return !status_;
}

void Process::signal(int number) {
  if (running()) kill(pid_, number);
}

std::optional<int> Process::wait(std::chrono::milliseconds limit) {
  eventually([this] { return !running(); }, limit);
  return status_;
}

std::optional<int> Process::stop(int signal_number) {
  signal(signal_number);
  return wait();
}

std::string Process::output() const { return contents_of(scratch_.path() / "output"); }

long Process::status_field(const std::string& name) const {
  std::ifstream status(proc_folder(pid_) / "status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(name + ":")) return std::stol(line.substr(name.size() + 1));
  }
  throw std::runtime_error("the process has no " + name + "; it said:\n" + output());
}

long Process::open_descriptors() const {
  const std::filesystem::directory_iterator entries(proc_folder(pid_) / "fd");
  return std::distance(begin(entries), end(entries));
}

double Process::cpu_seconds() const {
  clockid_t clock = 0;
  timespec used{};
  if (clock_getcpuclockid(pid_, &clock) != 0 || clock_gettime(clock, &used) != 0) {
    throw std::runtime_error("the process has ended; it said:\n" + output());
  }
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) * 1e-9;
}

Finished run_to_end(const Arguments& command, const Environment& environment) {
  Process process(command, environment);
  const int status = process.wait().value_or(-1);
  return {status, process.output()};
}

}  // namespace racksynth::test
