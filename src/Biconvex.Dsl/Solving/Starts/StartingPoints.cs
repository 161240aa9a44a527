using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Solving;

/// <summary>The points that a solve starts and restarts from, each within the bounds. Threads share it.</summary>
internal sealed class StartingPoints
{
    /// <summary>
    /// A draw near a vertex puts this share of entries at the top, and keeps all within that of an end.
    /// </summary>
    private const double TopShare = 0.4, VertexMargin = 0.02;

    /// <summary>Where in its range a scalar is first drawn.</summary>
    private const double ScalarFrom = 0.6, ScalarWidth = 0.25;

    private readonly Problem _problem;
    private readonly int _seed;
    private readonly int[] _seeded;
    private readonly Lazy<StartBox> _box;
    private readonly Lazy<double[]> _scales;

    /// <param name="problem">What is to be solved.</param>
    /// <param name="seed">Fixes every draw.</param>
    /// <param name="seedsZeros">Whether the first start draws the variables that were left all zero.</param>
    public StartingPoints(Problem problem, int seed, bool seedsZeros)
    {
        _problem = problem;
        _seed = seed;
        int[] all = [.. Enumerable.Range(0, problem.Variables.Length)];
        _seeded = seedsZeros ? Array.FindAll(all, variable => !CurrentOf(variable).ContainsAnyExcept(0.0)) : [];
        _box = new(() => new(problem));
        _scales = new(() => StartScales.Find(new(problem), _box.Value, all, FirstDraws()));
    }

    /// <summary>
    /// Whether the user gave some variable one value throughout, so that symmetry may hold a method on a saddle.
    /// </summary>
    public bool IsFirstSymmetric => Enumerable.Range(0, _problem.Variables.Length)
        .Any(variable =>
            !_seeded.Contains(variable)
            && CurrentOf(variable) is { Length: > 0 } values
            && !values.ContainsAnyExcept(values[0]));

    /// <summary>The first start. It may move the evaluator.</summary>
    public void First(Evaluator evaluator, double[] point)
    {
        _problem.Current.CopyTo(point, 0);
        Clamp(_problem, point);
        if (_seeded.Length == 0)
            return;
        point.CopyTo(evaluator.Point);
        var draws = FirstDraws();
        var scales = StartScales.Find(evaluator, _box.Value, _seeded, draws);
        foreach (var variable in _seeded)
            _box.Value.Place(_problem.Variables[variable], scales[variable], draws, point);
    }

    /// <summary>
    /// A point that depends on the seed, the data, the start and the attempt alone. The kinds of draw take turns.
    /// </summary>
    public void Draw(int start, int attempt, double[] point)
    {
        var random = new SeededRandom(_seed, start, attempt);
        var kind = (start + attempt) % 4;
        var draws = new double[point.Length];
        for (var j = 0; j < draws.Length; j++)
        {
            var draw = random.Next();
            draws[j] = kind switch
            {
                2 => Math.Pow(draw, 4),
                0 => VertexMargin * draw + (random.Next() < TopShare ? 1 - VertexMargin : 0),
                _ => draw,
            };
        }
        for (var variable = 0; variable < _problem.Variables.Length; variable++)
        {
            var info = _problem.Variables[variable];
            if (kind is 0 or 2
                && info.Slots.Count > 0
                && _problem.Lower[info.Slots.Offset] < 0
                && _box.Value.IsOpen(info))
                SpreadAboutZero(draws.AsSpan(info.Slots.Offset, info.Slots.Count), random);
            _box.Value.Place(
                info, _scales.Value[variable] * (kind == 3 ? Math.Pow(3, random.NextSigned()) : 1), draws, point);
        }
    }

    /// <summary>Moves each entry at random, by up to this share of its size and its variable's scale.</summary>
    public void Perturb(int start, int attempt, double share, double[] point)
    {
        var random = new SeededRandom(_seed, start, attempt);
        for (var variable = 0; variable < _problem.Variables.Length; variable++)
        {
            var slots = _problem.Variables[variable].Slots;
            for (var j = slots.Offset; j < slots.Offset + slots.Count; j++)
            {
                var step = share * random.NextSigned()
                    * _box.Value.Extent(j, Math.Abs(point[j]) + _scales.Value[variable]);
                point[j] += point[j] + step < _problem.Lower[j] || point[j] + step > _problem.Upper[j] ? -step : step;
            }
        }
        Clamp(_problem, point);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Clamp(Problem problem, Span<double> point)
    {
        ReadOnlySpan<double> lower = problem.Lower, upper = problem.Upper;
        for (var j = 0; j < point.Length; j++)
            point[j] = point[j] < lower[j] ? lower[j] : point[j] > upper[j] ? upper[j] : point[j];
    }

    /// <summary>A free variable has no vertices, so its draws are turned into magnitudes with a sign each.</summary>
    private static void SpreadAboutZero(Span<double> draws, SeededRandom random)
    {
        foreach (ref var draw in draws)
            draw = 0.5 + (random.Next() < 0.5 ? draw : -draw) / 2;
    }

    private ReadOnlySpan<double> CurrentOf(int variable) =>
        _problem.Current.AsSpan(_problem.Variables[variable].Slots.Offset, _problem.Variables[variable].Slots.Count);

    /// <summary>
    /// A scalar is drawn positive and away from its bounds, since one unlucky number would be the whole of it.
    /// </summary>
    private double[] FirstDraws()
    {
        var random = new SeededRandom(_seed, 0, 0);
        var draws = new double[_problem.VariableCount];
        foreach (var variable in _problem.Variables)
        {
            foreach (ref var draw in draws.AsSpan(variable.Slots.Offset, variable.Slots.Count))
                draw = variable.Slots.Count == 1 ? ScalarFrom + ScalarWidth * random.Next() : random.Next();
        }
        return draws;
    }
}
