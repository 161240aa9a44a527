namespace Biconvex.Dsl.Global.Factorable;

/// <summary>
/// A model in McCormick's factorable form: a linear objective and linear rows, over columns of which some are defined
/// by operations on others. The first columns are the model's variables. It does not change, and threads share it.
/// </summary>
/// <param name="Box">The ranges that the model declares, and what follows for the operations.</param>
/// <param name="Objective">What is minimised.</param>
/// <param name="Rows">The constraints, and the definition of each <see cref="Sum"/>.</param>
/// <param name="Operations">In the order of evaluation.</param>
/// <param name="Variables">Each variable in terms of the columns, since an equality may have replaced it.</param>
internal sealed record FactorableProgram(
    Box Box, Affine Objective, LinearRow[] Rows, Operation[] Operations, Affine[] Variables)
{
    public int ColumnCount => Box.Lower.Length;

    /// <summary>The model's variables at some values of the columns.</summary>
    public double[] PointOf(double[] columns) => Array.ConvertAll(Variables, variable => variable.At(columns));

    /// <summary>The value of every column at a point of the model.</summary>
    public double[] Lift(ReadOnlySpan<double> point)
    {
        var columns = new double[ColumnCount];
        point.CopyTo(columns);
        foreach (var operation in Operations)
            columns[operation.Result] = operation.Value(columns);
        return columns;
    }
}
