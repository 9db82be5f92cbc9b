// A starter solver for STCVRP in C++17, with no dependencies. docs/other-languages.md shows how to run it.
//
//     g++ -O2 -std=c++17 -o order_annealer order_annealer.cpp
//     ./order_annealer INSTANCE SEED TIME_LIMIT OUTPUT [SOLUTION_TO_START_FROM]
//
// A solution is held as an order of starts: one list of all the tasks, each with its vehicle. Each task in turn gets
// its earliest legal start, so every order gives a legal timetable. Simulated annealing changes the order.
// Times are in seconds and distances in metres. Node 0 is the depot, node i is task i, and vehicles count from 0.
// The search comes first. The last third of the file only reads the input, and a new solver can keep it as it is.
#include <algorithm>
#include <cctype>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <numeric>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

using std::string, std::vector;

// A move pairs a task with one of this many nearest tasks.
constexpr int NEIGHBOURS = 10;
// The energy to minimise is the makespan plus this share of the mean time that a vehicle drives.
constexpr double DRIVING_PRICE = 0.4;
// A move that adds driving is timed only with the probability exp(-added / scale). The scale is this share of the
// time that a vehicle takes for each task.
constexpr double DETOUR = 0.4;
// The temperature falls geometrically from `hot` to `cold`. Its unit is the first makespan over the number of tasks.
struct Cooling { double hot, cold; };
constexpr Cooling ANNEALING{0.15, 0.01}, POLISHING{0.04, 0.004};
// At least this many seconds pass between two writes of the output.
constexpr double WRITE_INTERVAL = 0.1;

void require(bool condition, const char* message) {
    if (!condition) throw std::runtime_error(message);
}

// ---- The instance ----

struct Pair { double x, y; };  // This is a point, or a breakpoint of the rule with distance x and gap y.

struct Instance {
    int tasks, vehicles;
    double speed, service, longest_gap;
    vector<Pair> points, rule;
    vector<double> travels, gaps;  // These tables have a row for each node. A very large instance goes without.

    // `volatile` rounds each square before the sum, as the checker does. A fused multiply-add would not, and could put
    // a pair on the other side of a step in the rule.
    double metres(int a, int b) const {
        double dx = points[a].x - points[b].x, dy = points[a].y - points[b].y;
        volatile double xx = dx * dx, yy = dy * dy;
        return std::sqrt(xx + yy);
    }
    // The rule is linear between breakpoints, and keeps its last gap beyond them. On a step, the later gap holds.
    double gap_at(double d) const {
        auto right = std::partition_point(rule.begin(), rule.end(), [d](Pair p) { return p.x <= d; }), left = right - 1;
        return right == rule.end() ? left->y : left->y + (right->y - left->y) * (d - left->x) / (right->x - left->x);
    }
    double travel(int a, int b) const { return travels.empty() ? metres(a, b) / speed : travels[a * (tasks + 1) + b]; }
    double gap(int a, int b) const { return gaps.empty() ? gap_at(metres(a, b)) : gaps[a * (tasks + 1) + b]; }
};

// ---- Orders of starts, and their timetables ----

struct Visit { int task, vehicle; double start = 0, wait = 0; };  // `wait` is the time from arriving to starting.
using Order = vector<Visit>;

void sort_by_start(Order& order) {
    std::stable_sort(order.begin(), order.end(), [](const Visit& a, const Visit& b) { return a.start < b.start; });
}

// Scores an order in two passes: `drive` ignores the rule and is quick, and `schedule`, which must follow it, adds
// the waits.
struct Scorer {
    const Instance& in;
    vector<double> finish = {};  // This is when each vehicle is home, given the waits that are known so far.
    vector<Visit> last = {};     // This is each vehicle's latest visit.

    // Returns the seconds that all vehicles drive in total, or infinity if one of them has no task.
    double drive(const Order& order) {
        finish.assign(in.vehicles, 0);
        last.assign(in.vehicles, {0, 0});
        for (const Visit& v : order) {
            finish[v.vehicle] += in.travel(last[v.vehicle].task, v.task) + in.service;
            last[v.vehicle].task = v.task;
        }
        for (int k = 0; k < in.vehicles; k++) finish[k] += last[k].task ? in.travel(last[k].task, 0) : INFINITY;
        return std::accumulate(finish.begin(), finish.end(), 0.0) - in.tasks * in.service;
    }

    // Returns the earliest start for order[p], from `start` on, that keeps the gap to the visits before it in the list.
    // Those are sorted by start, so the scan ends at the first that is too long ago to matter.
    double earliest_start(const Order& order, int p, double start) const {
        for (int q = p - 1; q >= 0 && order[q].start + in.longest_gap > start; q--) {
            double gap = in.gap(order[p].task, order[q].task), other = order[q].start;
            if (start < other + gap && other < start + gap && order[q].vehicle != order[p].vehicle) {
                start = other + gap;
                q = p;  // The later start may clash with a visit that was already passed, so the scan begins again.
            }
        }
        return start;
    }

    // Times the visits from place `from` on, and returns the makespan. The visits before that place keep their times.
    // A task that fits in before earlier ones moves ahead of them, so the list ends up sorted by start.
    // It gives up and returns infinity as soon as the makespan is sure to be over `limit`.
    double schedule(Order& order, int from = 0, double limit = INFINITY) {
        if (*std::max_element(finish.begin(), finish.end()) > limit) return INFINITY;
        last.assign(in.vehicles, {0, 0, -in.service});  // Every vehicle is free to leave the depot at time 0.
        for (int p = 0; p < in.tasks; p++) {
            Visit v = order[p];
            if (p >= from) {
                double arrival = last[v.vehicle].start + in.service + in.travel(last[v.vehicle].task, v.task);
                v.start = earliest_start(order, p, arrival);
                v.wait = v.start - arrival;
                int q = p;
                for (; q > 0 && order[q - 1].start > v.start; q--) order[q] = order[q - 1];
                order[q] = v;
            }
            last[v.vehicle] = v;
            if ((finish[v.vehicle] += v.wait) > limit) return INFINITY;
        }
        return *std::max_element(finish.begin(), finish.end());
    }
};

// Gives each vehicle an equal sector around the depot, in which it always drives to the nearest task that is left.
Order first_order(const Instance& in) {
    auto bearing = [&](int t) { return std::atan2(in.points[t].y - in.points[0].y, in.points[t].x - in.points[0].x); };
    vector<int> tasks(in.tasks);
    std::iota(tasks.begin(), tasks.end(), 1);
    std::stable_sort(tasks.begin(), tasks.end(), [&](int a, int b) { return bearing(a) < bearing(b); });
    Order order;
    auto next = tasks.begin();
    for (int k = 0; k < in.vehicles; k++) {
        Visit v{0, k};
        auto nearer = [&](int a, int b) { return in.travel(v.task, a) < in.travel(v.task, b); };
        for (auto end = tasks.begin() + (k + 1) * in.tasks / in.vehicles; next != end; next++) {
            std::iter_swap(next, std::min_element(next, end, nearer));
            v = {*next, k, v.start + in.service + in.travel(v.task, *next)};
            order.push_back(v);
        }
    }
    sort_by_start(order);
    return order;
}

// Writes to a temporary name and renames that, so that a reader never sees half a file. 17 digits keep a double exact.
void write_solution(const Order& order, int vehicles, const string& path) {
    vector<Order> routes(vehicles);
    for (const Visit& v : order) routes[v.vehicle].push_back(v);
    std::ofstream file(path + ".tmp");
    file.precision(17);
    auto write_lists = [&](const char* opening, auto field) {
        for (int k = 0; k < vehicles; k++)
            for (size_t i = 0; i < routes[k].size(); i++)
                file << (i ? ", " : k ? "],\n[" : opening) << routes[k][i].*field;
    };
    write_lists("{\"routes\": [\n[", &Visit::task);
    write_lists("]],\n\"start_times\": [\n[", &Visit::start);
    file << "]]}\n";
    file.close();
    require(bool(file), "the file cannot be written");
    std::filesystem::rename(path + ".tmp", path);
}

// ---- Moves ----

// Each move changes `order` and returns the first place that it changed, or NO_MOVE. Add your own to `propose`.
constexpr int NO_MOVE = -1;

struct Mover {
    const Instance& in;
    std::mt19937_64 random;
    Order order = {};
    vector<vector<int>> nearest = vector<vector<int>>(in.tasks + 1);  // Each task's list is made on first use.

    // Returns a random whole number from 0 to bound - 1.
    int below(int bound) { return int((random() >> 32) * bound >> 32); }

    // Returns the place of a random task near order[p].
    int near_place(int p) {
        int task = order[p].task;
        if (nearest[task].empty()) {
            vector<std::pair<double, int>> others;
            for (int t = 1; t <= in.tasks; t++) others.push_back({t == task ? INFINITY : in.travel(task, t), t});
            int count = std::clamp(in.tasks - 1, 1, NEIGHBOURS);
            std::partial_sort(others.begin(), others.begin() + count, others.end());
            for (int i = 0; i < count; i++) nearest[task].push_back(others[i].second);
        }
        int other = nearest[task][below(int(nearest[task].size()))];
        return int(std::find_if(order.begin(), order.end(), [&](Visit v) { return v.task == other; }) - order.begin());
    }

    // Returns the place of the same vehicle's next (step 1) or previous (step -1) visit, or a place just off the list.
    int along_route(int p, int step) const {
        int q = p + step;
        while (q >= 0 && q < in.tasks && order[q].vehicle != order[p].vehicle) q += step;
        return q;
    }

    // Takes out order[p], and puts it back at a random place between the visits that are now at places a and b.
    int put_between(int p, int a, int b) {
        int q = std::min(a, b) + 1 + below(std::abs(a - b));
        auto at = order.begin();
        if (p < q) std::rotate(at + p, at + p + 1, at + q);
        else std::rotate(at + q, at + p, at + p + 1);
        return std::min(p, q);
    }

    // Lets a task that waits go ahead of some visits of other vehicles. The routes stay the same.
    int go_earlier(int p) {
        int previous = along_route(p, -1);
        return order[p].wait > 0 && previous < p - 1 ? put_between(p, previous, p - 1) : NO_MOVE;
    }

    // Moves the task at p to just before or just after the task at q, on that one's route.
    int relocate(int p, int q) {
        int beside = along_route(q, below(2) ? 1 : -1);
        if (beside == p) return NO_MOVE;
        order[p].vehicle = order[q].vehicle;
        return put_between(p, q, beside);
    }

    int swap_tasks(int p, int q) {
        std::swap(order[p].task, order[q].task);
        return std::min(p, q);
    }

    // Makes two vehicles take over each other's visits at the places from `first` to `last`.
    int exchange_vehicles(int a, int b, int first, int last) {
        for (int p = first; p <= last; p++) {
            int& k = order[p].vehicle;
            k = k == a ? b : k == b ? a : k;
        }
        return a == b ? NO_MOVE : first;
    }

    // Reverses one vehicle's tasks at the places from `first` to `last`, which is 2-opt on its route.
    int reverse_route(int vehicle, int first, int last) {
        int changed = NO_MOVE;
        for (int p = first, q = last; p < q;) {
            if (order[p].vehicle != vehicle) p++;
            else if (order[q].vehicle != vehicle) q--;
            else std::swap(order[p++].task, order[q--].task), changed = first;
        }
        return changed;
    }

    // Leaves a changed copy of `current` in `order`. The numbers that `kind` is compared with are running percentages.
    int propose(const Order& current) {
        order = current;
        int p = below(in.tasks), kind = below(100), end = in.tasks - 1;
        if (kind < 20) return go_earlier(p);
        int q = near_place(p), a = order[p].vehicle, b = order[q].vehicle, coin = below(2);
        int first = std::min(p, q), last = std::max(p, q);
        if (kind < 49) return relocate(p, q);
        if (kind < 67) return swap_tasks(p, q);
        if (kind < 78) return exchange_vehicles(a, b, first + below(2), coin ? end : last + below(in.tasks - last));
        if (kind < 94) return reverse_route(a, first + coin, last - 1 + coin);  // This makes the two tasks adjacent.
        if (kind < 98) return reverse_route(a, coin ? p : 0, below(2) ? end : p);
        std::reverse(order.begin() + first, order.begin() + last + 1);
        return first;
    }
};

// ---- The search ----

const auto STARTED = std::chrono::steady_clock::now();
double seconds() { return std::chrono::duration<double>(std::chrono::steady_clock::now() - STARTED).count(); }

struct Annealer {
    const Instance& in;
    Order current;
    Mover mover;
    Scorer scorer{in};
    double driving = scorer.drive(current), makespan = scorer.schedule(current);
    Order best = current;
    double best_makespan = makespan;
    long long moves = 0;

    // Tries one move. The random number is drawn first, so that scoring can stop as soon as the move is sure to fail.
    void step(double temperature) {
        int from = mover.propose(current);
        if (from == NO_MOVE) return;
        double luck = std::exponential_distribution<double>()(mover.random);
        double added = scorer.drive(mover.order) - driving;
        if (added > luck * DETOUR * makespan * in.vehicles / in.tasks) return;
        double limit = makespan + luck * temperature - DRIVING_PRICE * added / in.vehicles;
        double found = scorer.schedule(mover.order, from, limit);
        if (found > limit) return;
        current.swap(mover.order);
        driving += added;
        makespan = found;
        if (makespan < best_makespan - 1e-9) best = current, best_makespan = makespan;
    }

    // Cools over the time limit, or over `move_limit` moves if that is not 0, and writes the best solution as it goes.
    void run(Cooling cooling, double time_limit, double move_limit, const string& output) {
        double hot = cooling.hot * makespan / in.tasks, written_makespan = INFINITY, next_write = 0;
        while (true) {
            double now = seconds(), progress = move_limit > 0 ? moves / move_limit : now / time_limit;
            bool over = now >= time_limit || progress >= 1;
            if (best_makespan < written_makespan && (over || now >= next_write)) {
                write_solution(best, in.vehicles, output);
                written_makespan = best_makespan;
                next_write = now + std::max(WRITE_INTERVAL, 50 * (seconds() - now));  // Writing takes at most 2%.
            }
            if (over) return;
            double temperature = hot * std::pow(cooling.cold / cooling.hot, progress);
            for (int batch = 1 + 10000 / in.tasks; batch > 0; batch--, moves++) step(temperature);
        }
    }
};

// ---- Reading the input ----

double to_number(const string& text, const char* complaint) {
    char* end;
    double number = std::strtod(text.c_str(), &end);
    require(!text.empty() && !*end, complaint);
    return number;
}

struct Json {
    double number = NAN;  // This stays NaN unless the value is a number.
    string text;          // This is a string's content, a bare word such as null, or the opening bracket.
    vector<Json> items;   // These are a list's items, or an object's values.
    vector<string> keys;

    size_t count(const string& key) const { return std::count(keys.begin(), keys.end(), key); }
    const Json& operator[](const string& key) const {
        if (count(key) != 1) throw std::runtime_error("the key \"" + key + "\" is missing or repeated");
        return items[std::find(keys.begin(), keys.end(), key) - keys.begin()];
    }
    bool within(double low, double high) const { return low <= number && number <= high; }
    bool whole(double low, double high) const { return within(low, high) && number == std::floor(number); }
};

// Skips white space, and takes the next character if it is `wanted`.
bool take(std::istream& in, char wanted) { return (in >> std::ws).peek() == wanted && in.get(); }

// Reads a string after its opening quote. An escape becomes a space, unless it spells an ASCII character by its code.
string parse_string(std::istream& in) {
    string text;
    for (char c; in.get(c) && c != '"'; text += c) {
        if (c != '\\') continue;
        char hex[5] = {};
        long code = in.get() == 'u' && in.read(hex, 4) ? std::strtol(hex, nullptr, 16) : ' ';
        c = code < 128 ? char(code) : ' ';
    }
    require(bool(in), "bad JSON: a string has no end");
    return text;
}

Json parse_value(std::istream& in, int depth = 0) {
    require(depth < 100, "bad JSON: it is nested too deeply");
    Json value;
    if (bool object = take(in, '{'); object || take(in, '[')) {
        value.text = object ? "{" : "[";
        while (!take(in, object ? '}' : ']')) {
            require(value.items.empty() || take(in, ','), "bad JSON: a comma or a closing bracket is missing");
            if (object) {
                require(take(in, '"'), "bad JSON: expected a key in quotes");
                value.keys.push_back(parse_string(in));
                require(take(in, ':'), "bad JSON: expected a colon after a key");
            }
            value.items.push_back(parse_value(in, depth + 1));
        }
    } else if (take(in, '"')) {
        value.text = parse_string(in);
    } else {
        for (int c; c = in.peek(), std::isalnum(c) || c == '-' || c == '+' || c == '.';) value.text += char(in.get());
        if (value.text != "true" && value.text != "false" && value.text != "null")
            value.number = to_number(value.text, "bad JSON: a value is missing or misspelt");
    }
    return value;
}

// Reads UTF-8, UTF-16 or UTF-32, which the zero bytes after the first brace tell apart. No key needs more than ASCII,
// so every other character becomes a space.
Json read_json(const string& path) {
    std::ifstream file(path, std::ios::binary);
    require(file.is_open(), "the file cannot be opened");
    string bytes(std::istreambuf_iterator<char>(file), {}), ascii;
    require(bytes.rfind("\x1f\x8b", 0) != 0, "the file is gzipped, so unpack it first");
    size_t brace = bytes.find('{'), width = bytes.find_first_not_of('\0', brace + 1) - brace;
    require(brace != string::npos && width <= 4, "expected a JSON object");
    for (size_t at = 0; at + width <= bytes.size(); at += width) {
        unsigned char low_byte = bytes[at + brace % width];
        size_t zeros = std::count(&bytes[at], &bytes[at] + width, '\0');
        ascii += low_byte < 128 && zeros == width - 1 ? char(low_byte) : ' ';
    }
    std::istringstream in(ascii);
    Json json = parse_value(in);
    require((in >> std::ws).eof(), "bad JSON: there is more text after its end");
    return json;
}

Pair to_pair(const Json& pair, const char* complaint) {
    require(pair.items.size() == 2 && pair.items[0].within(-1e9, 1e9) && pair.items[1].within(-1e9, 1e9), complaint);
    return {pair.items[0].number, pair.items[1].number};
}

vector<Pair> to_rule(const Json& breakpoints) {
    require(breakpoints.text == "[", "separation: expected a list");
    vector<Pair> rule;
    for (const Json& breakpoint : breakpoints.items) {
        Pair p = to_pair(breakpoint, "separation: expected two numbers for each breakpoint");
        require(p.y >= 0 && (rule.empty() ? p.x == 0 : p.x >= rule.back().x && p.y <= rule.back().y),
                "separation: distances must start at 0 and never fall, and gaps must never rise or be negative");
        rule.push_back(p);
    }
    return rule.empty() ? vector<Pair>{{0, 0}} : rule;
}

Instance to_instance(const Json& json) {
    require(!json.count("format") || json["format"].text == "stcvrp-instance", "format: expected \"stcvrp-instance\"");
    require(!json.count("version") || json["version"].number == 1, "version: only version 1 can be read");
    Instance in{};
    in.points = {to_pair(json["depot"], "depot: expected two numbers")};
    for (auto& task : json["tasks"].items) in.points.push_back(to_pair(task, "tasks: expected two numbers for each"));
    in.tasks = int(in.points.size()) - 1;
    require(json["vehicles"].whole(1, std::min(in.tasks, 1000)), "vehicles: expected 1 to 1000, and a task for each");
    require(json["speed"].within(1e-6, 1e9), "speed: expected a number from 1e-6 to 1e9");
    require(json["service_time"].within(0, 1e9), "service_time: expected a number from 0 to 1e9");
    in.vehicles = int(json["vehicles"].number);
    in.speed = json["speed"].number;
    in.service = json["service_time"].number;
    in.rule = to_rule(json["separation"]);
    in.longest_gap = in.gap_at(0);
    if (in.tasks > 2000) return in;  // The tables would take over 64 MB.
    for (int a = 0; a <= in.tasks; a++)
        for (int b = 0; b <= in.tasks; b++) {
            in.travels.push_back(in.metres(a, b) / in.speed);
            in.gaps.push_back(in.gap_at(in.metres(a, b)));
        }
    return in;
}

// Reads a solution's order of starts. Its routes may have depots at their ends, with or without times for them.
Order to_order(const Json& json, const Instance& in) {
    const auto& routes = json["routes"].items;
    const auto& times = json["start_times"].items;
    require(int(routes.size()) == in.vehicles && times.size() == routes.size(),
            "routes and start_times: expected a list for each vehicle");
    Order order;
    vector<int> seen(in.tasks + 1);
    for (int k = 0; k < in.vehicles; k++) {
        size_t i = 0;
        Visit v{0, k};
        for (const Json& task : routes[k].items) {
            require(task.whole(0, in.tasks), "routes: a task is unknown");
            if (task.number == 0 && times[k].items.size() == routes[k].items.size()) i++;
            if (task.number == 0) continue;
            require(!seen[int(task.number)]++, "routes: a task is repeated");
            require(i < times[k].items.size() && times[k].items[i].within(-1, 1e15), "start_times: a time is missing");
            v = {int(task.number), k, std::max(v.start, times[k].items[i++].number)};
            order.push_back(v);
        }
        require(v.task != 0, "routes: a vehicle has no task");
    }
    require(int(order.size()) == in.tasks, "routes: a task is missing");
    sort_by_start(order);
    return order;
}

int main(int argc, char** argv) {
    string place = "usage";  // An error message begins with this, to say which argument is at fault.
    try {
        require(argc == 5 || argc == 6, "order_annealer INSTANCE SEED TIME_LIMIT OUTPUT [SOLUTION_TO_START_FROM]");
        const char* moves = std::getenv("ORDER_ANNEALER_MOVES");  // A limit on moves makes a run repeatable.
        double move_limit = to_number(moves ? moves : "0", "ORDER_ANNEALER_MOVES must be a number");
        double seed = to_number(argv[2], "SEED must be a number");
        double time_limit = to_number(argv[3], "TIME_LIMIT must be a number of seconds");
        require(seed >= 0 && seed < 1e18 && time_limit >= 0 && move_limit >= 0, "the seed or a limit is out of range");
        Instance in = to_instance(read_json(place = argv[1]));
        Order start = argc == 6 ? to_order(read_json(place = argv[5]), in) : first_order(in);
        Annealer annealer{in, start, Mover{in, std::mt19937_64((unsigned long long)seed)}};
        annealer.run(argc == 6 ? POLISHING : ANNEALING, time_limit, move_limit, place = argv[4]);
        std::cout << "makespan " << std::fixed << annealer.best_makespan << " s after " << annealer.moves << " moves\n";
    } catch (const std::exception& error) {
        std::cerr << place << ": " << error.what() << "\n";
        return 2;
    }
}
