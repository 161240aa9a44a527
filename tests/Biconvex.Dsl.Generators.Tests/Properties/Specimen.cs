using MathNet.Numerics.LinearAlgebra;

namespace Biconvex.Dsl.Generators.Tests.Properties;

/// <summary>
/// A compiled random model with random data. A point holds the entries of each variable, a matrix's column by column.
/// </summary>
internal sealed class Specimen
{
    private readonly Random _random;
    private readonly dynamic _instance;

    public Specimen(RandomModel model, Type type, int seed)
    {
        Model = model;
        _random = new(seed);
        var root = Matrix<double>.Build.Dense(3, 3, (_, _) => Between(_random.Next(4) == 0 ? -1 : 0, 1));
        var q = _random.Next(5) switch { 0 => root, 1 => -(root * root.Transpose()), _ => root * root.Transpose() };
        double[] exponents = [-1, -0.5, 0.4, 0.7, 1, 1.5, 2, 2, 3];
        object[] data =
        [
            Number(),
            Number(),
            exponents[_random.Next(exponents.Length)],
            _random.Next(2) == 0,
            Vector<double>.Build.Dense(3, _ => Number()),
            q,
        ];
        _instance = Activator.CreateInstance(type, data)!;
    }

    public RandomModel Model { get; }

    /// <summary>Whether the data meets the conditions that the proof relies on.</summary>
    public bool PassesChecks()
    {
        try
        {
            Place(Draw());
            _instance.Solve(null, new CancellationToken(canceled: true));
            return true;
        }
        catch (ModelException)
        {
            return false;
        }
    }

    /// <summary>A point within the bounds, which differs from another only in one block if one is given.</summary>
    public double[][] Draw(double[][]? from = null, int block = 0) =>
        [.. Model.Variables.Select((variable, i) => from is not null && variable.Block != block
            ? from[i]
            : [.. Entries((object)_instance, variable).Select(_ => Between(variable.Lower, variable.Upper))])];

    public double Own(double[][] point)
    {
        Place(point);
        return _instance.Value();
    }

    public (double Value, double[][] Gradient) Generated(double[][] point)
    {
        Place(point);
        object gradient = _instance.Gradient();
        double[][] entries = [.. Model.Variables.Select(variable => Entries(gradient, variable).ToArray())];
        return (_instance.Gradient(1, (dynamic)gradient), entries);
    }

    private static double[] Entries(object holder, RandomVariable variable) =>
        (holder.GetType().GetField(variable.Name)?.GetValue(holder)
            ?? holder.GetType().GetProperty(variable.Name)!.GetValue(holder)) switch
        {
            double scalar => [scalar],
            Vector<double> vector => vector.AsArray(),
            Matrix<double> matrix => matrix.AsColumnMajorArray(),
            var array => (double[])array!,
        };

    private void Place(double[][] point)
    {
        object instance = _instance;
        foreach (var (variable, values) in Model.Variables.Zip(point))
        {
            if (values is [var scalar])
                instance.GetType().GetField(variable.Name)!.SetValue(instance, scalar);
            else
                values.CopyTo(Entries(instance, variable), 0);
        }
    }

    private double Between(double lower, double upper) => lower + (upper - lower) * _random.NextDouble();

    private double Number() => (_random.Next(6) == 0 ? -1 : 1) * Between(0.2, 2);
}
