// A small branch and bound for the paper's problem. Its argument is the time limit in seconds.
// It reads "u1 u2 v1 v2 ld1 ld2" for each job, and prints "bound nodes job job ..." for each
// better sequence and once more at the end.
#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <iostream>
#include <limits>
#include <vector>

using Time = long long;
using Clock = std::chrono::steady_clock;
struct Job { Time u1, u2, v1, v2, ld1, ld2; std::size_t index; };

std::vector<Job> jobs, best;
Time best_value = std::numeric_limits<Time>::max(), nodes = 0;
const Clock::time_point started = Clock::now();
double time_limit;

void report(Time bound) {
    std::cout << bound << ' ' << nodes;
    for (const Job& job : best) std::cout << ' ' << job.index;
    std::cout << std::endl;
}

// Tries every order of the jobs from `depth` on. Returns false if the time ran out.
bool search(std::size_t depth, Time end1, Time end2) {
    Time bound1 = end1, bound2 = end2;
    for (std::size_t k = depth; k < jobs.size(); ++k) bound1 += jobs[k].v1, bound2 += jobs[k].v2;
    if (std::max(bound1, bound2) >= best_value) return true;
    if (depth == jobs.size()) {
        best = jobs, best_value = end2;
        report(0);
    }
    for (std::size_t k = depth; k < jobs.size(); ++k) {
        std::chrono::duration<double> elapsed = Clock::now() - started;
        if (!best.empty() && elapsed.count() > time_limit) return false;
        std::swap(jobs[depth], jobs[k]);
        const Job job = jobs[depth];
        Time next1 = end1 + (end1 >= job.ld1 ? job.v1 : job.u1), start2 = std::max(next1, end2);
        ++nodes;
        if (!search(depth + 1, next1, start2 + (start2 >= job.ld2 ? job.v2 : job.u2))) return false;
        std::swap(jobs[depth], jobs[k]);
    }
    return true;
}

int main(int, char** arguments) {
    time_limit = std::atof(arguments[1]);
    for (Job job; std::cin >> job.u1 >> job.u2 >> job.v1 >> job.v2 >> job.ld1 >> job.ld2;) {
        job.index = jobs.size();
        jobs.push_back(job);
    }
    bool finished = search(0, 0, 0);
    report(finished ? best_value : 0);  // Only a search that ran to its end has a proof.
}
