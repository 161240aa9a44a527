using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Saving;

/// <summary>All of a model's variables, none held. They are bound alone, so saving and loading need no data.</summary>
internal sealed class ModelVariables
{
    private readonly CompiledModel _model;

    /// <exception cref="ModelException">A variable cannot be bound, or two have one name.</exception>
    public ModelVariables(CompiledModel model, bool isForLoading = false)
    {
        _model = model.Fresh();
        var binder = new Binder { IgnoresValues = isForLoading };
        try
        {
            _model.BindVariables(binder);
        }
        catch (BindFault fault)
        {
            throw fault.In("the variables");
        }
        Members = binder.Variables.Items.ToArray();
        Point = binder.Point.Items.ToArray();
        Arrays = Array.ConvertAll(Members, VariableArray.Of);
        if (Arrays.CountBy(array => array.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
            throw new ModelException($"Two variables are called {repeated}, and a checkpoint goes by names.");
    }

    /// <summary>Each member of a collection or a part by itself.</summary>
    public VariableInfo[] Members { get; }

    public VariableArray[] Arrays { get; }

    /// <summary>The values when they were bound.</summary>
    public double[] Point { get; }

    /// <summary>A point of a problem, filled up with the variables that the problem holds.</summary>
    public double[] Completed(Problem problem, ReadOnlySpan<double> point)
    {
        double[] whole = [.. Point];
        var free = problem.Binder.Variables.Items;
        foreach (var member in Members)
        {
            if (free is not [var next, ..] || next.Name != member.Name)
                continue;
            point.Slice(next.Slots.Offset, next.Slots.Count).CopyTo(member.In(whole));
            free = free[1..];
        }
        return whole;
    }

    /// <summary>Writes a point to the model. If a setter of the user's throws, the old values are put back.</summary>
    public void Store(double[] point)
    {
        try
        {
            Write(point);
        }
        catch
        {
            Write(Point);
            throw;
        }
    }

    private void Write(double[] point)
    {
        foreach (var member in Members)
            member.Store(point);
        _model.StoreScalars(point);
    }
}
