using MathNet.Numerics.LinearAlgebra;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Alternating least squares with neither spectra nor concentrations negative, one component at a time (HALS).</summary>
internal static class NonNegativeRefinement
{
    /// <summary>Rounds times cells: about a second's work.</summary>
    private const double Budget = 2e8;

    /// <param name="spectra">Masses by components. It is changed in place, as is <paramref name="amounts"/>.</param>
    /// <param name="amounts">Mixtures by components.</param>
    public static void Refine(Matrix<double> data, Matrix<double> spectra, Matrix<double> amounts)
    {
        spectra.MapInplace(value => Math.Max(0, value));
        amounts.MapInplace(value => Math.Max(0, value));
        var transposed = data.Transpose();
        var rounds = Math.Clamp(Budget / data.RowCount / data.ColumnCount / spectra.ColumnCount, 20, 3000);
        for (var round = 0; round < rounds; round++)
        {
            if (Math.Max(Improve(amounts, transposed, spectra), Improve(spectra, data, amounts)) < 1e-6)
            {
                return;
            }
        }
    }

    /// <summary>Moves the factor towards data ≈ factor × otherᵀ, and gives its largest step relative to its largest entry.</summary>
    private static double Improve(Matrix<double> factor, Matrix<double> data, Matrix<double> other)
    {
        var (target, gram) = (data * other, other.TransposeThisAndMultiply(other));
        double moved = 0,
            largest = double.Epsilon;
        for (var row = 0; row < factor.RowCount; row++)
        {
            for (var k = 0; k < factor.ColumnCount; k++)
            {
                var rest = target.At(row, k);
                for (var j = 0; j < factor.ColumnCount; j++)
                {
                    rest -= j == k ? 0 : factor.At(row, j) * gram.At(j, k);
                }

                var value = gram.At(k, k) > 0 ? Math.Max(0, rest / gram.At(k, k)) : factor.At(row, k);
                (moved, largest) = (Math.Max(moved, Math.Abs(value - factor.At(row, k))), Math.Max(largest, value));
                factor.At(row, k, value);
            }
        }

        return moved / largest;
    }
}
