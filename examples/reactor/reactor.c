/*
 * A steady packed-bed reactor in two dimensions. Usage: reactor INPUT OUTPUT
 *
 * A enters through the lower half of the inlet and B through the upper half. They flow along x at speed 1 and mix
 * by diffusion. On catalyst tiles A + B -> P, and P decays to waste. Each concentration c obeys
 *
 *     dc/dx = D (d2c/dx2 + d2c/dy2) + reactions
 *
 * on a channel of length 1 with square tiles. Upwind finite volumes are relaxed by Gauss-Seidel sweeps.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { CELLS_PER_TILE = 3, MAX_TILES = 32, MAX_CELLS = CELLS_PER_TILE * MAX_TILES, MAX_SWEEPS = 100000 };
enum species { A, B, P, SPECIES };

static const double tolerance = 1e-9;

struct reactor {
    double diffusivity, main_rate, side_rate;
    int rows, columns; /* of cells */
    int catalyst[MAX_TILES][MAX_TILES];
    double c[SPECIES][MAX_CELLS][MAX_CELLS];
};

static int read_input(FILE *file, struct reactor *r) {
    int rows, columns;
    if (fscanf(file, " diffusivity %lf main_rate %lf side_rate %lf tiles %d %d", &r->diffusivity,
               &r->main_rate, &r->side_rate, &rows, &columns) != 5 ||
        rows < 2 || rows > MAX_TILES || rows % 2 != 0 || columns < 1 || columns > MAX_TILES)
        return 0;
    for (int i = 0; i < rows * columns; i++)
        if (fscanf(file, "%d", &r->catalyst[i / columns][i % columns]) != 1)
            return 0;
    r->rows = rows * CELLS_PER_TILE;
    r->columns = columns * CELLS_PER_TILE;
    return 1;
}

static double inlet(const struct reactor *r, enum species s, int y) {
    return s == (y < r->rows / 2 ? A : B) ? 1 : 0;
}

/* Balances one species in one cell, where it is made at the rate source and used at the rate sink * c. */
static double relax(struct reactor *r, enum species s, int y, int x, double source, double sink) {
    static const int neighbours[4][2] = {{0, -1}, {0, 1}, {-1, 0}, {1, 0}};
    double flow = r->columns, exchange = r->diffusivity * flow * flow;
    double gain = source + flow * (x > 0 ? r->c[s][y][x - 1] : inlet(r, s, y)), loss = sink + flow;
    for (int n = 0; n < 4; n++) {
        int ny = y + neighbours[n][0], nx = x + neighbours[n][1];
        if (ny >= 0 && ny < r->rows && nx >= 0 && nx < r->columns) { /* nothing diffuses through an edge */
            gain += exchange * r->c[s][ny][nx];
            loss += exchange;
        }
    }
    double change = fabs(gain / loss - r->c[s][y][x]);
    r->c[s][y][x] = gain / loss;
    return change;
}

static int solve(struct reactor *r) {
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        double change = 0;
        for (int x = 0; x < r->columns; x++)
            for (int y = 0; y < r->rows; y++) {
                int active = r->catalyst[y / CELLS_PER_TILE][x / CELLS_PER_TILE] != 0;
                double k = active * r->main_rate;
                change += relax(r, A, y, x, 0, k * r->c[B][y][x]);
                change += relax(r, B, y, x, 0, k * r->c[A][y][x]);
                change += relax(r, P, y, x, k * r->c[A][y][x] * r->c[B][y][x], active * r->side_rate);
            }
        if (change < tolerance * r->rows * r->columns)
            return 1;
    }
    return 0;
}

/* The outflow of a species, in percent of the feed of A. */
static double outflow(const struct reactor *r, enum species s) {
    double sum = 0;
    for (int y = 0; y < r->rows; y++)
        sum += r->c[s][y][r->columns - 1];
    return 100 * sum / (r->rows / 2);
}

static int fail(const char *message) {
    fprintf(stderr, "reactor: %s\n", message);
    return EXIT_FAILURE;
}

int main(int argc, char **argv) {
    static struct reactor r;
    if (argc != 3)
        return fail("usage: reactor INPUT OUTPUT");
    FILE *input = fopen(argv[1], "r");
    if (input == NULL || !read_input(input, &r))
        return fail("cannot read the input; reactor.in.template shows its form");
    fclose(input);
    if (!solve(&r))
        return fail("the iteration did not converge");
    FILE *output = fopen(argv[2], "w");
    if (output == NULL)
        return fail("cannot create the output");
    fprintf(output, "steady state on %d x %d cells\n", r.rows, r.columns);
    fprintf(output, "conversion of A = %12.5E\n", 100 - outflow(&r, A));
    fprintf(output, "yield of P      = %12.5E\n", outflow(&r, P));
    return fclose(output) == 0 ? EXIT_SUCCESS : fail("cannot write the output");
}
