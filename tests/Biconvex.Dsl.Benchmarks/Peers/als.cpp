// Alternating least squares for recommenders, with the rank fixed at compile time by -DRANK. peers.py builds and calls it.
// It minimises  Σ over entries of weight × (u·v − target)²  +  ridge × (‖U‖² + ‖V‖²).
// For implicit feedback every other pair counts too, with weight 1 and target 0, and an entry's target is 1.
#include <vector>

using Row = double __attribute__((vector_size(RANK * sizeof(double)), aligned(sizeof(double))));

static inline double dot(const Row& a, const Row& b) {
    const Row products = a * b;
    double sum = 0;
    for (int k = 0; k < RANK; k++) sum += products[k];
    return sum;
}

// The entries of each row of one factor. An entry is a user, an item, and its rating or its weight.
struct Lists {
    std::vector<int> starts, others;
    std::vector<double> numbers;

    void sort(const double* entries, int count, int rows, int side) {
        starts.assign(rows + 1, 0), others.resize(count), numbers.resize(count);
        for (int e = 0; e < count; e++) starts[int(entries[3 * e + side]) + 1]++;
        for (int i = 0; i < rows; i++) starts[i + 1] += starts[i];
        std::vector<int> next(starts);
        for (int e = 0; e < count; e++) {
            const int at = next[int(entries[3 * e + side])]++;
            others[at] = int(entries[3 * e + 1 - side]), numbers[at] = entries[3 * e + 2];
        }
    }
};

// Solves each row's normal equations by elimination.
static void solve_ratings(Row* own, int rows, const Row* other, const Lists& lists, double ridge) {
#pragma omp parallel for schedule(dynamic, 64)
    for (int i = 0; i < rows; i++) {
        Row normal[RANK] = {}, x = {};
        for (int e = lists.starts[i]; e < lists.starts[i + 1]; e++) {
            const Row& v = other[lists.others[e]];
            x += lists.numbers[e] * v;
#pragma GCC unroll 64
            for (int k = 0; k < RANK; k++) normal[k] += v[k] * v;
        }
        for (int k = 0; k < RANK; k++) normal[k][k] += ridge;
        for (int k = 0; k < RANK; k++)
            for (int l = k + 1; l < RANK; l++) {
                const double share = normal[l][k] / normal[k][k];
                normal[l] -= share * normal[k], x[l] -= share * x[k];
            }
        Row solved = {};
        for (int k = RANK - 1; k >= 0; k--) solved[k] = (x[k] - dot(normal[k], solved)) / normal[k][k];
        own[i] = solved;
    }
}

// Three conjugate gradients for each row, after Takács, Pilászy and Tikk (2011).
static void improve_feedback(Row* own, int rows, const Row* other, int other_rows, const Lists& lists, double ridge) {
    Row shared[RANK] = {};
#pragma omp parallel for
    for (int half = 0; half < 2; half++)
        for (int j = 0; j < other_rows; j++)
            for (int k = half * RANK / 2; k < (half + 1) * RANK / 2; k++) shared[k] += other[j][k] * other[j];
#pragma omp parallel for schedule(dynamic, 64)
    for (int i = 0; i < rows; i++) {
        auto gradient = [&](const Row& x, double target, Row& sum) {
            sum = ridge * x;
            for (int k = 0; k < RANK; k++) sum += x[k] * shared[k];
            for (int e = lists.starts[i]; e < lists.starts[i + 1]; e++) {
                const Row& v = other[lists.others[e]];
                sum += ((lists.numbers[e] - 1) * dot(v, x) - lists.numbers[e] * target) * v;
            }
        };
        Row residual, bent;
        gradient(own[i], 1, residual);
        Row direction = residual;
        double size = dot(residual, residual);
        for (int step = 0; step < 3 && size > 0; step++) {
            gradient(direction, 0, bent);
            const double length = size / dot(direction, bent), last = size;
            own[i] -= length * direction, residual -= length * bent;
            size = dot(residual, residual);
            direction = residual + size / last * direction;
        }
    }
}

extern "C" void als(int is_implicit, int iterations, double ridge, const double* entries, int count,
                    Row* users, int user_count, Row* items, int item_count) {
    Lists lists[2];
#pragma omp parallel for
    for (int side = 0; side < 2; side++) lists[side].sort(entries, count, side == 0 ? user_count : item_count, side);
    for (int iteration = 0; iteration < iterations; iteration++) {
        if (is_implicit) {
            improve_feedback(users, user_count, items, item_count, lists[0], ridge);
            improve_feedback(items, item_count, users, user_count, lists[1], ridge);
        } else {
            solve_ratings(users, user_count, items, lists[0], ridge);
            solve_ratings(items, item_count, users, lists[1], ridge);
        }
    }
}
