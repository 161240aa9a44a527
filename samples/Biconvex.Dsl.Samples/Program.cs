Console.WriteLine("Biconvex.Dsl samples");
