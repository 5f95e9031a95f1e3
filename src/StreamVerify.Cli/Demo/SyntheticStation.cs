using System.Globalization;
using StreamVerify.Contracts;

namespace StreamVerify.Cli.Demo;

internal enum Terrain
{
    Coast,
    Lowland,
    Upland,
}

/// <summary>A made-up station in or near a real town. The network is the same for every seed.</summary>
internal sealed record SyntheticStation(string Id, string Name, string Country, double Lat, double Lon, double Elevation, Terrain Terrain)
{
    private const double UplandMetres = 400;

    // Country, then each town's name, latitude, longitude and rough elevation in metres. A ~ marks a town by the sea.
    private const string Towns = """
        AT Vienna 48.21 16.37 190; Linz 48.31 14.29 266; Graz 47.07 15.44 353; Innsbruck 47.27 11.39 574
        BE Brussels 50.85 4.35 60; Liege 50.63 5.57 70; Bastogne 50.00 5.72 515
        BG Sofia 42.70 23.32 550; Plovdiv 42.14 24.75 164; ~Varna 43.21 27.91 40
        CH Bern 46.95 7.45 540; Davos 46.80 9.84 1560; Basel 47.56 7.59 260
        CZ Prague 50.08 14.44 235; Brno 49.20 16.61 237; Ostrava 49.82 18.26 230
        DE Berlin 52.52 13.40 34; Hanover 52.37 9.74 55; Cologne 50.94 6.96 50; Frankfurt 50.11 8.68 112; Kassel 51.31 9.48 167
        DE Leipzig 51.34 12.37 113; Nuremberg 49.45 11.08 309; Stuttgart 48.78 9.18 250; Munich 48.14 11.58 520
        DE Wurzburg 49.79 9.95 177; ~Kiel 54.32 10.12 15; ~Rostock 54.09 12.10 13
        DK ~Copenhagen 55.68 12.55 10; ~Aarhus 56.16 10.18 40; Herning 56.14 8.97 55
        EE ~Tallinn 59.42 24.75 30; Tartu 58.38 26.72 57
        ES Madrid 40.42 -3.70 657; Zaragoza 41.65 -0.89 220; Valladolid 41.65 -4.72 698; Seville 37.39 -5.98 11
        ES Granada 37.18 -3.60 738; Albacete 38.99 -1.86 686; Caceres 39.48 -6.37 459; ~Barcelona 41.40 2.15 50
        ES ~Valencia 39.47 -0.38 15; ~Bilbao 43.26 -2.93 19; ~A Coruna 43.35 -8.41 30; ~Malaga 36.73 -4.43 11
        FI ~Helsinki 60.20 24.94 25; ~Oulu 65.01 25.49 15; Seinajoki 62.79 22.84 50; Kouvola 60.87 26.70 75; Rovaniemi 66.50 25.73 100
        FR Paris 48.86 2.35 35; Lille 50.63 3.06 25; Reims 49.26 4.03 85; Strasbourg 48.57 7.75 142; Dijon 47.32 5.04 245
        FR Lyon 45.76 4.84 173; Clermont-Ferrand 45.78 3.09 410; Toulouse 43.60 1.44 146; Tours 47.39 0.69 55; Rennes 48.11 -1.68 40
        FR Limoges 45.83 1.26 290; Briancon 44.90 6.64 1326; ~Brest 48.41 -4.49 60; ~La Rochelle 46.17 -1.14 15; ~Marseille 43.30 5.40 30
        GB London 51.51 -0.13 20; Birmingham 52.49 -1.89 140; Leeds 53.80 -1.55 60; Cambridge 52.21 0.12 12; Aviemore 57.19 -3.83 220
        GB ~Plymouth 50.39 -4.14 40; ~Cardiff 51.49 -3.18 15; ~Edinburgh 55.94 -3.19 70; ~Aberdeen 57.15 -2.12 30; ~Belfast 54.59 -5.93 10
        GR ~Athens 37.98 23.73 90; ~Thessaloniki 40.65 22.95 40; Larissa 39.64 22.42 70
        HR Zagreb 45.81 15.98 130; ~Split 43.52 16.45 40
        HU Budapest 47.50 19.04 110; Debrecen 47.53 21.63 121; Pecs 46.07 18.23 153
        IE ~Dublin 53.35 -6.27 20; ~Cork 51.90 -8.47 20; Mullingar 53.53 -7.34 100
        IT Milan 45.46 9.19 120; Turin 45.07 7.69 239; Bologna 44.49 11.34 54; Florence 43.77 11.26 50; L'Aquila 42.35 13.40 714
        IT Potenza 40.64 15.81 819; ~Rome 41.90 12.50 30; ~Naples 40.86 14.26 50; ~Bari 41.11 16.87 15; ~Palermo 38.11 13.35 30
        LT Vilnius 54.69 25.28 112; Siauliai 55.93 23.31 130
        LV ~Riga 56.95 24.11 8; Daugavpils 55.87 26.54 105
        NL Utrecht 52.09 5.12 5; Eindhoven 51.44 5.47 18
        NO ~Oslo 59.93 10.75 50; ~Bergen 60.38 5.34 20; ~Trondheim 63.42 10.40 40; ~Tromso 69.66 18.94 60
        NO Lillehammer 61.12 10.47 200; Roros 62.57 11.38 630
        PL Warsaw 52.23 21.01 100; Krakow 50.06 19.94 219; Poznan 52.41 16.93 70; Wroclaw 51.11 17.04 120; Lublin 51.25 22.57 190
        PL Bialystok 53.13 23.16 150; ~Gdansk 54.35 18.63 20
        PT ~Lisbon 38.74 -9.15 80; ~Porto 41.16 -8.61 100; Evora 38.57 -7.91 280; Viseu 40.66 -7.91 480; ~Faro 37.03 -7.93 12
        RO Bucharest 44.43 26.10 75; Cluj-Napoca 46.77 23.60 360; Brasov 45.66 25.60 600; Iasi 47.16 27.59 70; Timisoara 45.75 21.23 90
        RS Belgrade 44.79 20.45 117; Nis 43.32 21.90 195
        SE ~Stockholm 59.34 18.05 28; ~Gothenburg 57.71 11.98 12; ~Umea 63.83 20.26 12; Vaxjo 56.88 14.81 167; Falun 60.61 15.63 120
        SE Kiruna 67.86 20.23 530; Sveg 62.03 14.36 360; Lycksele 64.60 18.67 230; Uppsala 59.86 17.64 15
        SI Ljubljana 46.06 14.51 295; Maribor 46.55 15.65 275
        SK Poprad 49.06 20.30 672; Nitra 48.31 18.09 167; Kosice 48.72 21.26 206
        """;

    public static IReadOnlyList<SyntheticStation> All { get; } =
        [.. Towns.Split('\n').SelectMany(Sites).Select((station, i) => station with { Id = $"SYN{i + 1:000}" })];

    public StationRecord ToRecord() => new(Id)
    {
        Name = $"{Name} (synthetic)",
        Lat = Lat,
        Lon = Lon,
        Elevation = Elevation,
        Tags = new Dictionary<string, string> { ["country"] = Country, ["terrain"] = Terrain.ToString().ToLowerInvariant() },
    };

    /// <summary>Every town has a station. An inland one has a second some 20 km away, which by the coast might fall in the sea.</summary>
    private static IEnumerable<SyntheticStation> Sites(string line, int row)
    {
        var country = line[..2];
        foreach (var (column, town) in line[3..].Split(';', StringSplitOptions.TrimEntries).Index())
        {
            var words = town.Split(' ');
            var name = string.Join(' ', words[..^3]);
            var numbers = Array.ConvertAll(words[^3..], word => double.Parse(word, CultureInfo.InvariantCulture));
            var (lat, lon, elevation) = (numbers[0], numbers[1], numbers[2]);
            if (name.StartsWith('~'))
            {
                yield return new("", name[1..], country, lat, lon, elevation, Terrain.Coast);
                continue;
            }

            var terrain = elevation >= UplandMetres ? Terrain.Upland : Terrain.Lowland;
            var (north, east) = Math.SinCos(Math.Tau * new Noise(0).For(row).For(column).Uniform);
            yield return new("", name, country, lat, lon, elevation, terrain);
            yield return new(
                "", $"Near {name}", country, Math.Round(lat + (0.18 * north), 2), Math.Round(lon + (0.28 * east), 2),
                Math.Round(elevation * 1.15), terrain);
        }
    }
}
