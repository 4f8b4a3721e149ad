#pragma once
#include "rbmo/policy/joint_policy.hpp"
namespace rbmo::policy {
struct Score { double cost = 0; std::vector<double> campaigns; };
}
