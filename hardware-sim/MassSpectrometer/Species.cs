using System.Globalization;

namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>A gas or vapour, and the ions that electrons make of it.</summary>
/// <remarks>The patterns and energies are plausible for each compound, and are no reference data.</remarks>
/// <param name="Name">As in results.</param>
/// <param name="IonisationVolts">Fragments need more than this, and the more the smaller they are.</param>
/// <param name="Yield">Its base peak at 70 eV, against that of nitrogen at the same pressure.</param>
/// <param name="Pattern">Pairs of exact m/z and percent of the base peak.</param>
internal sealed record Species(string Name, double MolecularMass, double IonisationVolts, double Yield, string Pattern)
{
    public static readonly Species Water = new("water", 18, 12.6, 0.9, "16.0 1, 17.003 21, 18.011 100");
    public static readonly Species Nitrogen = new("nitrogen", 28, 15.6, 1, "14.003 7, 28.006 100, 29.003 0.73");
    public static readonly Species Oxygen = new("oxygen", 32, 12.1, 0.87, "15.995 11, 31.990 100, 33.994 0.4");
    public static readonly Species Methane = new(
        "methane",
        16,
        12.6,
        0.82,
        "12.0 2.6, 13.008 8, 14.016 16, 15.023 86, 16.031 100, 17.035 1.1"
    );
    public static readonly Species CarbonDioxide = new(
        "carbon_dioxide",
        44,
        13.8,
        1.15,
        "12.0 6, 15.995 9, 21.995 1.5, 27.995 10, 43.990 100, 44.993 1.2, 45.994 0.4"
    );
    public static readonly Species Argon = new("argon", 40, 15.8, 1.2, "19.981 13, 35.968 0.34, 39.962 100");
    public static readonly Species Krypton = new(
        "krypton",
        84,
        14.0,
        1.05,
        "77.920 0.62, 79.916 4.0, 81.913 20.3, 82.914 20.2, 83.911 100, 85.911 30.3"
    );
    public static readonly Species Xenon = new(
        "xenon",
        132,
        12.1,
        0.72,
        "127.904 7.1, 128.905 98.1, 129.904 15.1, 130.905 78.9, 131.904 100, 133.905 38.8, 135.907 32.9"
    );
    public static readonly Species Methanol = new(
        "methanol",
        32,
        10.8,
        0.6,
        "15.023 12, 28.0 5, 29.003 45, 30.011 7, 31.018 100, 32.026 74, 33.03 1"
    );
    public static readonly Species Benzene = new(
        "benzene",
        78,
        9.2,
        1.1,
        "38.016 5, 39.023 12, 50.016 16, 51.023 19, 52.031 19, 63.023 3, 74.016 5, 76.031 5, 77.039 22, 78.047 100, 79.050 6.5"
    );
    public static readonly Species Cyclohexane = new(
        "cyclohexane",
        84,
        9.9,
        0.55,
        "27.023 22, 39.023 24, 41.039 62, 42.047 28, 43.055 13, 54.047 6, 55.055 35, 56.063 100, 57.066 4.6, 69.070 26, 83.086 5, 84.094 74, 85.097 4.9"
    );
    public static readonly Species Fluorobenzene = new(
        "fluorobenzene",
        96,
        9.2,
        1,
        "39.023 6, 50.016 11, 51.023 6, 57.014 3, 70.022 19, 75.023 6, 95.030 7, 96.038 100, 97.041 6.5"
    );
    public static readonly Species Toluene = new(
        "toluene",
        92,
        8.8,
        1,
        "39.023 11, 51.023 6, 63.023 7, 65.039 12, 89.039 4, 91.055 100, 92.063 66, 93.066 4.8"
    );
    public static readonly Species Ethylbenzene = new(
        "ethylbenzene",
        106,
        8.8,
        1.25,
        "39.023 7, 51.023 11, 65.039 9, 77.039 9, 78.047 7, 91.055 100, 92.058 7.6, 105.070 5, 106.078 31, 107.082 2.7"
    );
    public static readonly Species ColumnBleed = new(
        "bleed",
        296,
        10,
        1,
        "73.047 45, 96.0 12, 133.01 8, 191.0 10, 207.033 100, 208.03 20, 281.052 35"
    );

    public static readonly Species Fc43 = new(
        "fc43",
        671,
        11.3,
        1,
        "30.998 2.4, 49.997 1.6, 68.995 100, 69.999 1.1, 92.995 0.9, 99.994 11, 100.997 0.24, 113.997 3.9, 118.992 9, 130.992 44, 131.995 1.4, "
            + "149.990 1.8, 163.993 1.0, 168.989 4.1, 175.993 1.2, 180.989 2.0, 213.990 1.1, 218.986 58, 219.989 2.5, 263.987 15, 264.990 0.87, "
            + "313.984 0.9, 375.981 0.9, 413.978 5.2, 414.981 0.47, 425.978 1.7, 463.974 3.1, 464.978 0.31, 501.971 7.5, 502.974 0.76, 575.968 0.8, 613.965 1.5"
    );

    public IEnumerable<(double Mass, double Share)> Ions =>
        Pattern
            .Split(", ")
            .Select(pair => Array.ConvertAll(pair.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture)))
            .Select(pair => (pair[0], Yield * pair[1] / 100));

    /// <summary>An ion's yield at an electron energy, against that at 70 eV.</summary>
    public double Efficiency(double mass, double electronVolts)
    {
        var lost = MolecularMass - mass;
        var appearance = IonisationVolts + (lost < 0.5 || Name is "krypton" or "xenon" ? 0 : 3 + 8 * lost / MolecularMass);
        return Rise(electronVolts - appearance) / Rise(70 - appearance);

        static double Rise(double excess) => excess > 0 ? excess / (excess + 20) : 0;
    }
}
