namespace Biconvex.Dsl.CompilerServices;

/// <summary>
/// Is told how a nonsmooth atom behaves near its arguments, as linear forms in them. Each form is given by calls of
/// <see cref="Add"/>, and ended as a piece or as a turn. Shares and ranges are for an atom of weight 1.
/// </summary>
internal interface IFaceWriter
{
    void Add(int argument, double coefficient);

    /// <summary>
    /// The atom is at least this form, which has this share of the subgradient. The shares add up to 1.
    /// </summary>
    void EndPiece(double share);

    /// <summary>
    /// The subgradient can turn by δ times this form, for |δ| up to the range, at a cost of curvature × δ² / 2.
    /// The turns of an atom, each times its axis, add up to zero.
    /// </summary>
    void EndTurn(double curvature, double range, double axis = 0);

    /// <summary>
    /// The subgradient holds this share of the form, which can slide between 0 and the limit. Each unit costs the
    /// slack. Slides count with the turns along an axis.
    /// </summary>
    void EndSlide(double share, double limit, double slack, double axis = 0);

    /// <summary>A slide of one argument, where each unit gains so much. It is measured from its better end.</summary>
    void AddSlide(int argument, double share, double limit, double gain, double axis = 0)
    {
        var sign = gain > 0 ? -1 : 1;
        Add(argument, sign);
        EndSlide(gain > 0 ? limit - share : share, limit, Math.Abs(gain), sign * axis);
    }

    /// <summary>A piece with a coefficient for each argument.</summary>
    void AddPiece(ReadOnlySpan<double> coefficients, double share)
    {
        for (var i = 0; i < coefficients.Length; i++)
            Add(i, coefficients[i]);
        EndPiece(share);
    }

    /// <summary>A piece that is a multiple of one argument.</summary>
    void AddPiece(int argument, double coefficient, double share)
    {
        Add(argument, coefficient);
        EndPiece(share);
    }
}
