using System.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Two channels that differ in gain, or are not at right angles, mirror a small copy of every line about the carrier.</summary>
/// <param name="Share">The image is this times the conjugate of the line.</param>
/// <param name="Doubt">How far off that may be, 19 times in 20.</param>
internal sealed record QuadratureImage(Complex Share, double Doubt)
{
    private const double Largest = 0.2;

    /// <summary>Null unless several lines have the same image, and none lacks it. Chance may put one line opposite another.</summary>
    public static QuadratureImage? Find(RawSpectrum raw, LineSurvey survey)
    {
        var (values, width, reach) = (raw.Values, survey.Width, 6 * survey.Width);
        List<(Complex Share, double Doubt, double Most)> pairs = [];
        foreach (var top in survey.Groups.Select(group => group.Point))
        {
            if (Math.Abs(top - values.Length / 2) is var offset && (offset < 2 * reach || offset + 2 * reach >= values.Length / 2))
            {
                continue;
            }

            var (product, own, opposite) = (Complex.Zero, 0.0, 0.0);
            for (var k = top - reach; k <= top + reach; k++)
            {
                var (line, image) = (Bend(k), Bend(values.Length - k));
                (product, own, opposite) = (product + line * image, own + Square(line), opposite + Square(image));
            }

            // The stretch holds about eight independent values.
            var unexplained = Math.Max(0, opposite / own - Square(product / own));
            pairs.Add((product / own, Math.Sqrt(unexplained / 8) + 0.02 * product.Magnitude / own, Math.Sqrt(opposite / own)));
        }

        var clear = pairs.FindAll(pair => pair.Share.Magnitude < Largest && pair.Share.Magnitude > 3 * pair.Doubt);
        if (clear.Count < 2)
        {
            return null;
        }

        var best = clear.MinBy(pair => pair.Doubt);
        var alike = clear.FindAll(pair => (pair.Share - best.Share).Magnitude < Math.Min(3 * pair.Doubt, best.Share.Magnitude / 2));
        return alike.Count >= 2 && pairs.All(pair => pair.Most > best.Share.Magnitude / 2) ? new(best.Share, 2 * best.Doubt) : null;

        Complex Bend(int k) => 2 * values[k] - values[k - width] - values[k + width];
    }

    public Fid RemoveFrom(Fid fid)
    {
        // The transform takes the conjugate of an FID that is not reversed.
        var share = fid.IsReversed ? Share : Complex.Conjugate(Share);
        var (real, imaginary) = (fid.Real.ToArray(), fid.Imaginary.ToArray());
        for (var n = 0; n < real.Length; n++)
        {
            var value = new Complex(real[n], imaginary[n]);
            value = (value - share * Complex.Conjugate(value)) / (1 - Square(share));
            (real[n], imaginary[n]) = (value.Real, value.Imaginary);
        }

        return FidTransform.WithPoints(fid, real, imaginary);
    }

    /// <summary>What may be left of it, in each of the two phases that it may have.</summary>
    public double[][] Remains(RawSpectrum raw, Phase phase)
    {
        var (real, imaginary) = phase.Apply([.. raw.Values.Select((_, k) => Doubt * Complex.Conjugate(raw.Values[^Math.Max(1, k)]))]);
        return [real, imaginary];
    }

    private static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;
}
